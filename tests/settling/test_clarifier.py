"""The clarifier in time, against the BSM1 benchmark, closed forms, and the same equations solved by scipy."""

from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from scipy.optimize import minimize_scalar

from designopt import progress
from designopt.settling.clarifier import BurgerDiehl, Compression, SimulationError, Sludge, Takacs, Tank, run_clarifier
from designopt.settling.clarifier.takacs import TakacsColumn

HOUR, DAY = 3600.0, 86400.0
# The settler of the BSM1 benchmark (Alex et al.), as bsm2-python gives it.
SLUDGE = Sludge(v0=474 / DAY, v0_max=250 / DAY, rh=0.576, rp=2.86, fns=0.00228)
BSM1 = Takacs(sludge=SLUDGE, layers=10, feed_layer=5, threshold=3.0)
AREA, DEPTH, MLSS, FLOW, RETURN = 1500.0, 4.0, 3.269837, 18061.0, 18831.0
STORM = ([0, 2, 4, 7, 10, 16], [FLOW, FLOW, 45000, 45000, FLOW, FLOW])
COMPRESSION = Compression(critical=6.0, alpha=4.0, beta=4.0)


def run(model=BSM1, hours=(0, 24), flows=(FLOW, FLOW), tanks=((AREA, DEPTH),), returned=RETURN, mlss=MLSS, **more):
    """Flows in m3/d."""
    time, flow = np.multiply(hours, HOUR), np.divide(flows, DAY)
    tanks = [Tank(*tank) for tank in tanks]
    return run_clarifier(
        model, tanks, time=time, flow=flow, return_flow=returned / DAY, mlss=mlss, blanket_tss=3.0, **more
    )


def burger_diehl(layers, sludge=SLUDGE, compression=COMPRESSION):
    return BurgerDiehl(sludge=sludge, layers=layers, feed_layer=layers // 2, compression=compression)


def by_scipy(hours, flows, start, volume=None):
    """BSM1's equations in days, written apart from the product's. Rows: the layers, then the feed."""

    def rates(day, state):
        x, feed = state[:10], state[10]
        flow = np.interp(day * 24, hours, flows)
        excess = np.maximum(x - 0.00228 * feed, 0)
        flux = x * np.clip(474 * (np.exp(-0.576 * excess) - np.exp(-2.86 * excess)), 0, 250)
        free = (np.arange(9) < 4) & (x[1:] <= 3.0)
        settling = np.where(free, flux[:-1], np.minimum(flux[:-1], flux[1:]))
        bulk = np.concatenate([flow * (x[1:5] - x[:4]), [(flow + RETURN) * (feed - x[4])], RETURN * (x[4:9] - x[5:])])
        layers = (bulk / AREA - np.diff(settling, prepend=0, append=0)) / 0.4
        aerated = (flows[0] * start[0] + RETURN * x[9] - (flow + RETURN) * feed) / volume if volume else 0
        return np.append(layers, aerated)

    return solve_ivp(rates, (0, hours[-1] / 24), [*start, MLSS], rtol=1e-8, atol=1e-11, dense_output=True).sol


def test_velocity_matches_the_points_of_the_published_curve():
    velocity = SLUDGE.velocity(np.array([0.005, 0.1, 0.7, 3.0]), feed=MLSS) * DAY
    assert velocity == pytest.approx([0, 85.622, 250, 84.472], abs=5e-4)


def test_compression_matches_its_formula_at_one_point():
    # 1050 * 0.17981 m/h * (4 / 6) / (9.81 * 52), and nothing below the critical concentration.
    assert COMPRESSION.diffusivity(np.array([5.9, 8.0]), 0.17981) == pytest.approx([0, 0.24674], rel=1e-3)


def test_steady_profile_is_the_published_one_of_bsm1():
    history = run()
    published = [12.4969, 18.1132, 29.5402, 68.9781, *[356.0747] * 5, 6393.9844]
    assert history.profiles[0] * 1000 == pytest.approx(published, abs=1e-4)
    assert history.effluent * 1000 == pytest.approx(12.4969, abs=1e-4)
    assert history.peak_effluent.time == 0
    assert not history.overloaded_at_start and not history.washout


def test_blanket_is_interpolated_between_the_middles_of_layers():
    level = 0.8 * MLSS
    assert run().blankets[0] == pytest.approx(0.2 + 0.4 * (6.3939844 - level) / (6.3939844 - 0.3560747), rel=1e-6)


@pytest.mark.parametrize("volume", [None, 6000.0])
def test_storm_matches_an_adaptive_solver(volume):
    history = run(BSM1, *STORM, aeration_volume=volume)
    solution = by_scipy(*STORM, run().profiles[0], volume)
    reference = solution(history.time / DAY)
    assert history.effluent == pytest.approx(reference[0], rel=1e-3)
    assert history.underflow == pytest.approx(reference[9], rel=1e-3)
    assert history.feed == pytest.approx(reference[10], rel=1e-3)
    finely = solution(np.linspace(0, 16 / 24, 5000))
    assert history.peak_effluent.value == pytest.approx(finely[0].max(), rel=1e-3)
    assert history.peak_underflow.value == pytest.approx(finely[9].max(), rel=1e-3)


def test_longest_steps_still_follow_a_washout():
    hours, flows = [0, 2, 4, 12, 14, 240], [FLOW, FLOW, 70000, 70000, FLOW, FLOW]
    history = run(BSM1, hours, flows)
    reference = by_scipy(hours[:-1], flows[:-1], run().profiles[0])(np.linspace(0, 14 / 24, 5000))
    assert history.washout and not history.overloaded_at_start
    assert history.peak_effluent.value == pytest.approx(reference[0].max(), rel=0.01)


def test_a_peak_of_seconds_in_a_long_record_is_not_stepped_over():
    history = run(BSM1, [0, 100, 100.002, 100.004, 200], [FLOW, FLOW, 2e6, FLOW, FLOW])
    extra = 0.5 * (2e6 - FLOW) * 0.004 / 24
    assert history.flow.max() * DAY == pytest.approx(2e6)
    assert history.balance.fed == pytest.approx(MLSS * ((FLOW + RETURN) * 200 / 24 + extra), rel=1e-9)
    assert history.peak_effluent.value > 1.1 * history.effluent[0]
    assert 100 * HOUR < history.peak_effluent.time < 100.5 * HOUR


@pytest.mark.parametrize("model", [BSM1, burger_diehl(20)])
def test_aeration_volume_stays_at_rest_under_a_steady_flow(model):
    assert run(model, aeration_volume=6000.0).feed == pytest.approx(MLSS, rel=1e-7)


def test_a_storm_moves_solids_out_of_the_aeration_volume_which_spares_the_clarifier():
    held, moving = run(BSM1, *STORM), run(BSM1, *STORM, aeration_volume=6000.0)
    assert held.least_feed == MLSS
    assert moving.least_feed < 0.85 * MLSS
    assert moving.peak_blankets[0].value < held.peak_blankets[0].value


def test_tanks_of_unequal_depth_mix_by_area():
    both = run(BSM1, *STORM, tanks=[(500, 3.0), (1000, 4.5)])
    shallow, deep = (run(BSM1, *STORM, tanks=[(AREA, depth)]) for depth in (3.0, 4.5))
    assert both.effluent == pytest.approx((shallow.effluent + 2 * deep.effluent) / 3, rel=1e-6)
    assert both.blankets[0] == pytest.approx(shallow.blankets[0], rel=1e-6)
    assert both.blankets[1] == pytest.approx(deep.blankets[0], rel=1e-6)


def test_burger_diehl_converges_as_layers_double():
    hours, flows = [0, 1, 4, 6], [FLOW, 55000, 55000, FLOW]
    runs = [run(burger_diehl(layers), hours, flows) for layers in (10, 20, 40, 80, 160)]
    for result in (lambda h: h.effluent, lambda h: h.underflow, lambda h: h.blankets[0]):
        changes = [np.mean(np.abs(result(fine) - result(coarse))) for coarse, fine in pairwise(runs)]
        assert all(later < 0.85 * earlier for earlier, later in pairwise(changes))
        assert changes[-1] < 0.05 * np.mean(result(runs[-1]))


def test_compressed_blanket_approaches_the_height_of_the_exact_steady_state():
    # At rest, d(X) dX/dz = X v(X) - u (Xu - X) in the bed, which gives its height as an integral over X.
    sludge = replace(SLUDGE, v0=3.47 / HOUR, rh=0.37, rp=20.0, fns=0.0)
    flow, returned, mlss = 20000, 9000, 3.5
    sink, underflow = returned / DAY / AREA, mlss * (flow + returned) / returned

    def rise(x):
        velocity = 3.47 / HOUR * np.exp(-0.37 * x)
        return 1050 * velocity * 4 / (x - 2) / (9.80665 * 52) / (x * velocity - sink * (underflow - x))

    exact = quad(rise, 6.0, underflow)[0]
    errors = []
    for layers in (25, 50, 100):
        history = run(burger_diehl(layers, sludge), (0, 1), (flow, flow), returned=returned, mlss=mlss)
        assert history.underflow[-1] == pytest.approx(underflow, rel=5e-3)
        errors.append(abs(history.blankets[0][-1] - exact))
    assert errors[2] < errors[1] < errors[0]
    assert errors[2] < 0.1 * exact


def test_without_compression_an_overloaded_tank_passes_the_limiting_flux():
    flow, returned = 50000, 9000
    model = burger_diehl(60, compression=replace(COMPRESSION, alpha=0.0))
    history = run(model, (0, 1), (flow, flow), returned=returned)
    total = minimize_scalar(lambda x: x * (474 * np.exp(-0.576 * (x - 0.00228 * MLSS)) + 6), bounds=(5, 20))
    assert history.underflow[-1] * 6 == pytest.approx(total.fun, rel=0.01)
    assert history.overloaded_at_start


def test_washout_of_a_thin_sludge_counts_as_a_full_tank():
    history = run(BSM1, (0, 1), (400000, 400000), mlss=2.0)
    assert history.profiles[0][:5].max() < 3.0
    assert history.overloaded_at_start and history.peak_blankets[0].value == DEPTH


def test_a_slight_overload_is_a_washout_though_the_top_layers_stay_thin():
    sludge = Sludge(v0=6.4948 / HOUR, v0_max=4.343 / HOUR, rh=0.4025, rp=2.86, fns=0.0)
    history = run(replace(BSM1, sludge=sludge), (0, 1), (38000, 38000), returned=18000, mlss=3.85)
    assert history.profiles[0][1] < 2.0 and history.effluent[0] > 0.3
    assert history.washout and history.blankets[0] == pytest.approx(DEPTH)


@settings(derandomize=True, max_examples=8, deadline=None)
@given(
    model=st.sampled_from([BSM1, replace(BSM1, feed_layer=1), replace(BSM1, feed_layer=10), burger_diehl(12)]),
    flows=st.lists(st.floats(0, 120000), min_size=1, max_size=6),
    hours=st.floats(0.01, 12),
    volume=st.sampled_from([None, 2000.0]),
)
def test_solids_balance_whatever_the_flow(model, flows, hours, volume):
    history = run(model, hours * np.arange(len(flows) + 1), [FLOW, *flows], aeration_volume=volume)
    fed, effluent, underflow, stored, error = history.balance
    assert effluent + underflow + stored == pytest.approx(fed, rel=1e-3)
    assert error < 1e-3
    assert min(history.effluent.min(), history.profiles[0].min(), history.blankets[0].min()) >= 0
    assert history.blankets[0].max() <= history.peak_blankets[0].value <= DEPTH


def test_a_surge_that_spoils_the_balance_gets_shorter_steps():
    assert run(BSM1, [0, 47.9, 48], [0, 0, 1e6], returned=300).balance.error < 1e-3


@pytest.mark.parametrize(("factor", "message"), [(0.999, "not accounted for"), (np.nan, "out of range")])
def test_a_faulty_step_is_an_error_and_not_a_result(monkeypatch, factor, message):
    step = TakacsColumn.step

    def faulty(column, cells, seconds, rise, feed):
        cells, drawn = step(column, cells, seconds, rise, feed)
        return [factor * cell for cell in cells] if rise * AREA * DAY > 40000 else cells, drawn

    monkeypatch.setattr(TakacsColumn, "step", faulty)
    monkeypatch.setattr("designopt.settling.clarifier.run.FEWEST_STEPS", 10)
    with pytest.raises(SimulationError, match=message):
        run(BSM1, *STORM)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hours": (0, 2, 1), "flows": (1, 1, 1)}, "later than the one before"),
        ({"hours": (0, 0)}, "later than the one before"),
        ({"hours": (0, np.nan)}, "finite"),
        ({"hours": (0,), "flows": (1,)}, "two points"),
        ({"hours": (0, 1, 2)}, "same length"),
        ({"flows": (FLOW, -1)}, "flow must be"),
        ({"flows": (FLOW, np.nan)}, "flow must be"),
        ({"tanks": ()}, "tank in service"),
        ({"aeration_volume": 0.0}, "aeration_volume"),
        ({"returned": 0}, "no steady state without a return flow"),
        ({"flows": (90000, FLOW), "aeration_volume": 6000.0}, "already overloaded"),
        ({"hours": (0, 1e9)}, "shorten the record"),
    ],
)
def test_a_run_that_cannot_be_made_says_why(changes, message):
    with pytest.raises(ValueError, match=message):
        run(**changes)


@pytest.mark.parametrize("feed_layer", [0, 11])
def test_feed_layer_must_be_in_the_tank(feed_layer):
    with pytest.raises(ValueError, match="feed_layer must be from 1"):
        replace(BSM1, feed_layer=feed_layer)


def test_progress_adds_up_to_the_whole_record():
    steps, totals = [], []

    @contextmanager
    def display(title, total):
        totals.append(total)
        yield steps.append

    with progress.shown_by(display):
        run(hours=(5, 245))
    assert len(steps) > 2
    assert [sum(steps)] == pytest.approx(totals) == [240 * HOUR]
