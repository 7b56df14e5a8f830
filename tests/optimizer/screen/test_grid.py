"""The default search ranges are those that docs/optimizer.md tabulates, and give way to a spec's own."""

import pytest

from designopt.optimizer.screen.grid import grid_for
from tests.plants import plant, rule, stage

RULES = [rule("depth", "depth", min="1 m")]


def searched(folder, key, widening=0, flow=50_000, units="SI", design=None, **keys):
    """The min, max and step of one size, in m."""
    table = stage(design={"shapes": ["rectangular", "circular"]} | (design or {}), **keys)
    values = grid_for(plant(folder, RULES, table, flow={"average": f"{flow} m3/d"}, units=units), 0, widening).sizes[
        key
    ]
    return pytest.approx((values[0], values[-1], values[1] - values[0]))


@pytest.mark.parametrize(
    ("key", "case", "expected"),
    [
        ("depth", {"service": "primary"}, (3, 5, 0.25)),
        ("depth", {"service": "secondary"}, (3, 6, 0.25)),
        ("depth", {"service": "grit"}, (1, 5, 0.25)),
        ("depth", {"service": "flotation"}, (2, 4, 0.25)),
        ("depth", {"service": "flotation", "widening": 2}, (1, 8, 0.25)),
        ("width", {"service": "flocculation"}, (1, 10, 0.25)),
        ("width", {"service": "filtration"}, (1, 6, 0.25)),
        ("width", {"service": "filtration", "process": "slow_sand"}, (2, 24, 0.5)),
        ("diameter", {"service": "thickening", "flow": 20_000}, (2, 30, 0.5)),
        ("diameter", {"service": "thickening", "flow": 19_999}, (2, 30, 0.1)),
        ("length", {"units": "US"}, (6.096, 91.44, 0.3048)),
        ("depth", {"design": {"depth": {"min": "4 m"}}}, (4, 6, 0.25)),
        ("depth", {"design": {"depth": {"min": "7 m"}}}, (7, 14, 0.25)),
        ("depth", {"design": {"depth": {"max": "4 m", "step": "0.5 m"}}}, (3, 4, 0.5)),
    ],
)
def test_the_range_searched(tmp_path, key, case, expected):
    assert searched(tmp_path, key, **case) == expected
