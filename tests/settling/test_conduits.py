"""Heads and depths against closed forms, and the equation of spatially varied flow."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from designopt.settling import conduits

G, DAY = 9.80665, 86400
PEAK = 20_000 / DAY


def test_a_right_angled_notch_passes_1_37_times_the_head_to_the_power_2_5():
    assert conduits.notch_head(flow=1.370 * 0.05**2.5, angle=math.pi / 2) == pytest.approx(0.05, rel=1e-3)


@pytest.mark.parametrize("degrees", [30, 60, 90])
def test_a_notch_passes_the_sum_of_its_strips(degrees):
    half = math.tan(math.radians(degrees) / 2)
    flow = 0.58 * quad(lambda height: 2 * height * half * math.sqrt(2 * G * (0.2 - height)), 0, 0.2)[0]
    assert conduits.notch_head(flow=flow, angle=math.radians(degrees)) == pytest.approx(0.2)


def test_only_whole_notches_count_and_rounding_loses_none():
    assert conduits.notch_count(weir_length=30 * math.pi, spacing=0.15) == 628
    assert conduits.notch_count(weir_length=0.6, spacing=0.2) == 3


def test_a_straight_crest_follows_francis():
    assert conduits.crest_head(flow=1.84 * 2 * 0.04**1.5, length=2) == pytest.approx(0.04)


def test_without_friction_a_launder_follows_thomas_and_camp():
    critical = conduits.critical_depth(flow=PEAK / 2, width=0.6)
    assert critical == pytest.approx(0.156, abs=5e-4)
    assert conduits.launder_top_depth(flow=PEAK / 2, width=0.6, length=0) == pytest.approx(math.sqrt(3) * critical)
    held = conduits.launder_top_depth(flow=PEAK / 2, width=0.6, length=0, tailwater=0.3)
    assert held == pytest.approx(0.340, abs=5e-4)


@pytest.mark.parametrize(("flow", "width", "length"), [(PEAK / 2, 0.6, 48.1), (0.02, 0.6, 48.1), (0.02, 0.25, 150)])
def test_friction_in_a_launder_agrees_with_the_water_surface_equation(flow, width, length):
    def slope(x, state):
        depth, carried = state[0], flow * x / length
        area = width * depth
        friction = (0.013 * carried / area) ** 2 / (area / (width + 2 * depth)) ** (4 / 3)
        return [(-friction - 2 * carried * flow / length / (G * area**2)) / (1 - carried**2 / (G * area**2 * depth))]

    outlet = 1.001 * (flow**2 / (G * width**2)) ** (1 / 3)
    expected = solve_ivp(slope, (length, 0), [outlet], rtol=1e-8, atol=1e-10).y[0, -1]
    assert conduits.launder_top_depth(flow=flow, width=width, length=length) == pytest.approx(expected, rel=2e-3)


def test_arrays_give_what_numbers_do_and_no_flow_at_all_gives_no_number():
    flows = np.array([0.01, 0.1, np.inf, np.nan])
    with np.errstate(all="ignore"):
        depths = conduits.launder_top_depth(flow=flows, width=0.5, length=30)
    assert depths[1] == pytest.approx(conduits.launder_top_depth(flow=0.1, width=0.5, length=30), rel=1e-12)
    assert not np.isfinite(depths[2:]).any()
    with pytest.raises(ValueError, match="flow"):
        conduits.notch_head(flow=-1.0, angle=1.0)


@pytest.mark.parametrize("tailwater", [0, 0.05, 0.3])
@pytest.mark.parametrize(("width", "length"), [(0.25, 300), (0.6, 48), (2, 5)])
@pytest.mark.parametrize(("least", "most"), [(0.001, 2), (0.05, 0.2), (1e-6, 10), (0.1, 0.1)])
def test_a_grid_of_flows_gives_what_each_flow_does(width, length, tailwater, least, most):
    """Well within the tolerance of a limit, so that the optimizer and the checker agree."""
    flows, launder = np.geomspace(least, most, 2000), {"width": width, "length": length, "tailwater": tailwater}
    few = conduits.launder_top_depth(flow=flows[::7], **launder)
    assert conduits.launder_top_depth(flow=flows, **launder)[::7] == pytest.approx(few, rel=1e-11)
