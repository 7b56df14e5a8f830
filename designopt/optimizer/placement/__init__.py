"""Whether a choice of tanks fits the plot, and where. It knows only rectangles, and nothing else of the optimizer.

>>> placer = Placer(SitePlot.of((50.0, 20.0)), stages=1)
>>> placer.verdict([StructureGroup(3, 20.0, 20.0)])
'fails'
>>> [(box.x, box.y) for box in placer.layout([StructureGroup(2, 20.0, 20.0)])[0]]
[(0.0, 0.0), (20.0, 0.0)]
"""

from designopt.optimizer.placement.placer import Placer
from designopt.optimizer.placement.site_plot import FIT_TOLERANCE, Layout, SitePlot, StructureGroup

__all__ = ["FIT_TOLERANCE", "Layout", "Placer", "SitePlot", "StructureGroup"]
