"""The terminal prints only figures that would do as printed."""

import designopt
from designopt.reports.terminal import render
from tests.reports.samples import SOUND, plant


def test_a_capacity_is_rounded_down(tmp_path):
    # 40 m/d x 2 x 40.002 m x 5 m is 16,000.8 m3/d, and 8,000.4 with one tank out.
    text = render(designopt.capacity(plant(tmp_path, SOUND.replace('"40 m"', '"40.0020 m"'))))
    assert "Capacity of the plant: 16,000 m³/d" in text
    assert "With one tank of each stage out: 8,000.4 m³/d" in text
    assert "16,001" not in text


def test_a_relaxed_maximum_is_rounded_up(tmp_path):
    # 12,000 m3/d on 27.5 m x 5 m is 87.273 m/d, which 87.27 would not allow.
    design = 'design = { shapes = ["rectangular"], count = 1, length = "27.50 m", width = "5 m", depth = "4 m" }'
    assert "≤ 40 m/d  87.28 m/d" in render(designopt.optimize(plant(tmp_path, design)))
