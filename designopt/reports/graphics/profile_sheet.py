"""A tank's hydraulic profile on the page: each water level in the order of flow, to a vertical scale."""

from collections.abc import Iterator
from typing import NamedTuple

from designopt.reports.graphics.annotation import arrow
from designopt.reports.graphics.sketch import WIDTH, Label, Sketch, line, rectangle
from designopt.reports.graphics.tank import DrawnTank
from designopt.units import System, kinds, show

_TOP, _HEIGHT, _BELOW, _WALL = 48.0, 150.0, 30.0, 8.0  # pixels
_LEFT, _RIGHT = 4.0, WIDTH - 96


class _Reach(NamedTuple):
    """A stretch of water at one level, and what it passes through to reach the next."""

    name: str
    level: float  # m above the datum
    loss: str = ""


def _reaches(tank: DrawnTank, system: System) -> Iterator[_Reach]:
    figures = tank.results("profile")

    def head(name: str) -> str:
        return show(figures[name].value, kinds.PART_SIZE, system, 3)

    if "pipe_level" in figures:
        yield _Reach("Before the pipe", figures["pipe_level"].value, f"pipe loses {head('inlet_pipe_head_loss')}")
    if "ports_level" in figures:
        yield _Reach("Before the ports", figures["ports_level"].value, f"ports lose {head('port_head_loss')}")
    weir = f"{head('notch_head')} on notches" if "notch_head" in figures else f"{head('crest_head')} on the weir"
    yield _Reach("Tank", figures["tank_level"].value, weir)
    if "launder_fall" in figures:
        fall = "weir drowned" if figures["launder_fall"].value < 0 else f"falls {head('launder_fall')}"
        yield _Reach("Launder, top end", figures["launder_water_depth"].value, fall)


def draw_profile(tank: DrawnTank, system: System) -> Sketch:
    """A picture of the levels in the tank's `profile` figures, from its inlet to its launder."""
    reaches, launder, sketch = list(_reaches(tank, system)), tank.spec.launder, Sketch()
    scale, datum = _HEIGHT / max(reach.level for reach in reaches), _TOP + _HEIGHT
    foot, width = datum + _BELOW, (_RIGHT - _LEFT) / len(reaches)
    crest = datum - (launder.depth * scale if launder else 0)
    for number, reach in enumerate(reaches):
        x, y = _LEFT + number * width, datum - reach.level * scale
        is_launder = bool(launder) and number == len(reaches) - 1
        sketch.add(rectangle("water", x, y, width, (datum if is_launder else foot) - y))
        sketch.add(line("level", (x, y), (x + width, y)))
        middle = x + width / 2
        sketch.add(Label(f"+{show(reach.level, kinds.LENGTH, system, 3)}", (middle, y - 10)))
        sketch.add(Label(reach.name, (middle, foot + 14)), Label(reach.loss, (middle, foot + 31), role="faint"))
    _structure(sketch, tank, len(reaches), crest, datum)
    flow = show(tank.results("profile")["tank_flow"].value, kinds.FLOW, system)
    arrow(sketch, _LEFT, _LEFT + 34, 10)
    sketch.add(Label(f"{flow} over the weir of one tank", (_LEFT + 42, 10), "start", "faint"))
    sketch.height = foot + 42
    return sketch


def _structure(sketch: Sketch, tank: DrawnTank, count: int, crest: float, datum: float) -> None:
    """The walls between the reaches, with an opening in each, and then the weir and the launder's floor."""
    width, foot = (_RIGHT - _LEFT) / count, datum + _BELOW
    before_the_weir = count - 1 if tank.spec.launder else count
    for number in range(1, before_the_weir):
        x = _LEFT + number * width - _WALL / 2
        sketch.add(rectangle(tank.age, x, _TOP - 16, _WALL, foot - _TOP + 16))
        sketch.add(rectangle("water", x - 1, datum - 6, _WALL + 2, 20))
    weir = _LEFT + before_the_weir * width
    sketch.add(rectangle(tank.age, weir - _WALL, crest, _WALL, foot - crest))
    sketch.add(line("centre", (weir, crest), (_RIGHT + 6, crest)), line("weir", (weir - _WALL, crest), (weir, crest)))
    sketch.add(Label("weir crest" if tank.spec.launder else "weir crest, 0", (_RIGHT + 10, crest), "start", "faint"))
    if tank.spec.launder:
        sketch.add(rectangle(tank.age, weir, datum, _RIGHT - weir, _WALL))
        sketch.add(Label("floor, 0", (_RIGHT + 10, max(datum, crest + 15)), "start", "faint"))
