"""Where the top of the sludge stands, given the concentration of each layer."""

import numpy as np

from designopt.arrays import Array
from designopt.settling.clarifier.column import Column

# Both are fractions of the feed's concentration.
# Sludge that the rising water carries up can be as thin as the feed, so a fixed level could miss it altogether.
BLANKET_SHARE = 0.8
# The top few layers stay thin while sludge pours through them, so a washout is told by the effluent.
WASHOUT_SHARE = 0.05


def blanket_height(column: Column, cells: Array, feed: Array, blanket_tss: float) -> Array:
    """For each row of cells, the greatest height above the floor [m] at which the sludge is thick enough to count.

    Concentration is linear between the middles of the layers. The tank counts as full once the blanket is in the
    second layer, or is above the feed and going over the weir.
    """
    layers = cells[:, column.inside]
    level = np.minimum(blanket_tss, BLANKET_SHARE * feed)
    thick = layers >= level[:, None]
    top = thick.argmax(axis=1)  # the highest layer of the blanket
    above_feed = top < column.inlet - column.outside
    over_weir = cells[:, 0] >= WASHOUT_SHARE * feed
    full = (top < 2) | (above_feed & over_weir)

    rows = np.arange(len(layers))
    under, over = layers[rows, top], layers[rows, top - 1]
    reach = np.divide(under - level, under - over, out=np.zeros(len(layers)), where=~full)
    height = np.where(full, column.depth, column.depth - column.thickness * (top + 0.5 - reach))
    # With no layer thick enough, the height falls to zero with the bottom layer's concentration.
    thin_height = 0.5 * column.thickness * layers[:, -1] / level
    return np.where(thick.any(axis=1), height, thin_height)


def overloaded(column: Column, height: float) -> bool:
    """Whether a blanket that stays at this height has backed up over the feed, into the upper half of the tank."""
    feed_height = column.depth - column.thickness * (column.inlet - column.outside)
    return height >= max(column.depth / 2, feed_height)
