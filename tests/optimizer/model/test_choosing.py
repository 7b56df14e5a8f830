import _thread
import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import numpy as np
import pyomo.core as pyo
import pytest

from designopt.optimizer.model import choosing, highs
from designopt.optimizer.model.choice import Choice
from designopt.optimizer.model.choosing import choose, least
from designopt.optimizer.placement import layout, placer
from designopt.optimizer.screen.candidate_table import PlantLimits
from tests.optimizer.choice_reference import (
    assert_valid,
    exhaustive,
    holds,
    options,
    random_obstacles,
    random_plant_limits,
    random_stage,
    rank,
    structures_of,
    total,
)


def random_case(seed, plot=True):
    rng = np.random.default_rng(seed)
    number, scale = rng.integers(1, 5), rng.choice([0.01, 1, 0.3e9])
    stages = [random_stage(rng, [20, 12, 7, 4][number - 1], scale) for _ in range(number)]
    return stages, random_plant_limits(rng, plot), rng.choice([0, 0.03, 0.2])


def assert_agrees(stages, plant_limits, tolerance):
    expected = exhaustive(stages, plant_limits, tolerance)
    choices = choose(stages, plant_limits, tolerance=tolerance), least(stages, plant_limits)
    feasible = least(stages, plant_limits, any_design=True)
    for choice in (*choices, feasible):
        assert choice.status == ("optimal" if expected else "infeasible")
    if not expected:
        return
    optimum, best_rank = expected
    assert rank(stages, choices[0].picks) == best_rank
    assert total(stages, choices[1].picks, "objective") == pytest.approx(optimum, rel=1e-9)
    for choice in choices:
        assert (choice.optimum, choice.bound) == pytest.approx((optimum, optimum), rel=1e-9)
    for choice in (*choices, feasible):
        assert holds(stages, choice.picks, plant_limits)
        if plant_limits.plot:
            assert_valid(choice.layout, structures_of(stages, choice.picks), plant_limits.plot, plant_limits.obstacles)
    assert least(stages, plant_limits, cutoff=optimum).status == "infeasible"
    assert least(stages, plant_limits, cutoff=optimum * 1.000001 + 1e-9).optimum == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("seed", range(80))
def test_agrees_with_exhaustive_search(seed):
    assert_agrees(*random_case(seed))


@pytest.fixture(params=[1, 24])
def any_shortlist(request, monkeypatch):
    monkeypatch.setattr(choosing, "_FIRST_SHORTLIST", request.param)


@pytest.mark.parametrize("seed", range(80, 120))
def test_a_shortlist_that_must_grow_agrees_with_exhaustive_search(seed, monkeypatch):
    monkeypatch.setattr(choosing, "_FIRST_SHORTLIST", 1)
    monkeypatch.setattr(choosing, "_PAIRED_FROM", 1 + 100 * (seed % 2))
    assert_agrees(*random_case(seed))


@pytest.mark.parametrize("seed", range(3))
def test_many_stages_on_a_plot(seed):
    rng = np.random.default_rng(seed)
    stages = [random_stage(rng, 3) for _ in range(6)]
    assert_agrees(stages, PlantLimits(max_fraction_remaining=0.01, plot=(7.0, 4.0 + seed % 2)), 0.03)


@pytest.mark.parametrize("seed", range(3))
def test_train_with_a_smooth_trade_off(seed, any_shortlist):
    rng = np.random.default_rng(seed)
    areas = rng.uniform(500, 3000, (3, 12))
    stages = [
        options(objective=area, count=np.ceil(area / 700), fraction_remaining=np.exp(-k * np.sqrt(area / 1000)))
        for area, k in zip(areas, (0.6, 0.7, 0.8), strict=True)
    ]
    assert_agrees(stages, PlantLimits(max_fraction_remaining=0.06), 0.01)


def test_train_is_judged_to_the_last_bit(any_shortlist):
    stages = [
        options(objective=[1, 2], fraction_remaining=[0.3, 0.1]),
        options(objective=[1, 5], fraction_remaining=[0.7, 0.1]),
    ]
    assert choose(stages, PlantLimits(max_fraction_remaining=0.3 * 0.7), tolerance=0).picks == (0, 0)
    assert choose(stages, PlantLimits(max_fraction_remaining=math.nextafter(0.3 * 0.7, 0)), tolerance=0).picks == (1, 0)


@pytest.mark.parametrize(("over", "optimum"), [(0.5e-9, 2), (2e-9, 3)])
def test_footprint_is_judged_as_the_checker_does(over, optimum, any_shortlist):
    stages = [options(objective=[1, 2], footprint=[6000, 10]), options(objective=[1, 5], footprint=[4000, 10])]
    assert choose(stages, PlantLimits(max_footprint=10_000 / (1 + over)), tolerance=0).optimum == optimum


@pytest.mark.parametrize(("over", "pick"), [(0, 1), (0.5e-9, 1), (2e-9, 0)])
def test_edge_of_the_tolerance(over, pick):
    stage = options(objective=[100, 101 * (1 + over)], count=[4, 2])
    assert choose([stage], PlantLimits(), tolerance=0.01).picks == (pick,)


def test_small_objectives_beside_huge_ones(any_shortlist):
    stage = options(objective=[0.01, 0.0100001, 0.02, 1e10], fraction_remaining=[0.5, 0.4, 0.3, 0.0])
    assert least(
        [stage, replace(stage, stage="Other")], PlantLimits(max_fraction_remaining=0.2)
    ).optimum == pytest.approx(0.0200001)


def test_stage_with_no_rows_is_infeasible(tmp_path):
    stages, plant_limits = [options(objective=[1]), options(objective=[])], PlantLimits(0.5, 9.0, (9.0, 9.0))
    assert choose(stages, plant_limits, tolerance=0, lp_file=tmp_path / "model.lp") == Choice("infeasible")
    assert solved_lp(tmp_path / "model.lp") is None


@pytest.mark.parametrize("seed", range(15))
def test_past_the_deadline_gives_a_design_and_a_true_bound(seed, monkeypatch):
    monkeypatch.setattr(choosing, "_GRACE", 100)
    monkeypatch.setattr(choosing, "_FIRST_SHORTLIST", 1)
    stages, plant_limits, tolerance = random_case(seed)
    expected = exhaustive(stages, plant_limits, tolerance)
    choice = choose(stages, plant_limits, tolerance=tolerance, deadline=time.monotonic())
    if expected is None:
        assert choice.picks is None
    else:
        assert choice.status == "time_limit" or rank(stages, choice.picks) == expected[1]
        assert holds(stages, choice.picks, plant_limits)
        assert choice.bound <= expected[0] * (1 + 1e-9) <= choice.optimum * (1 + 2e-9)


def test_undecided_packing_is_never_optimal_or_infeasible(monkeypatch):
    monkeypatch.setattr(placer, "_QUICK_STEPS", 1)
    monkeypatch.setattr(placer, "_THOROUGH_STEPS", 1)
    # Only as a pinwheel do four 3 x 2 blocks fit in 5 x 5.
    blocks = [options(objective=[1], dx=[3], dy=[2]) for _ in range(4)]
    last = options(objective=[1, 2], dx=[3, 1], dy=[2, 1])
    plant_limits = PlantLimits(plot=(5.0, 5.0))
    assert choose([*blocks[:3], last], plant_limits, tolerance=0).optimum == 4

    monkeypatch.setattr(layout, "PROVEN_STRUCTURES", 0)
    choice = choose([*blocks[:3], last], plant_limits, tolerance=0)
    assert (choice.status, choice.optimum, choice.bound) == ("unproven", 5, 4)
    assert least(blocks, plant_limits).status == "unproven"


def solved_lp(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    infeasible = solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return None if infeasible else solver.getInfo().objective_function_value


@pytest.mark.parametrize("seed", range(8))
def test_lp_file_has_the_same_optimum(seed, tmp_path):
    rng = np.random.default_rng(seed)
    stages = [replace(random_stage(rng, 6), stage=f'Bassin d\'été {sign} 2 "end"') for sign in "<>"]
    plant_limits = PlantLimits(0.22, 30.0, (6.0, 4.0), random_obstacles(rng, 1))
    choice = choose(stages, plant_limits, tolerance=0, lp_file=tmp_path / "model.lp")
    assert solved_lp(tmp_path / "model.lp") == pytest.approx(choice.optimum)
    text = (tmp_path / "model.lp").read_text()
    assert all(name in text for name in ("train_removal", "site_footprint", "site_plot", "count(Bassin_d"))


def test_threads_agree_and_nothing_is_printed(capfd):
    def solve(seed):
        stages, plant_limits, tolerance = random_case(seed)
        return choose(stages, plant_limits, tolerance=tolerance)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, range(16))) == list(map(solve, range(16)))
    assert capfd.readouterr() == ("", "")


def market_split(deadline=None):
    """Seven equations in 60 binaries: far more than branch and bound can finish."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60))
    model = pyo.ConcreteModel()
    model.x, model.rows = pyo.Var(range(60), domain=pyo.Binary), pyo.ConstraintList()
    for row in weights.tolist():
        model.rows.add(sum(weight * model.x[i] for i, weight in enumerate(row)) == sum(row) // 2)
    model.objective = pyo.Objective(expr=model.x[0])
    return highs.solve(model, deadline)


def test_solver_stops_at_the_deadline():
    assert market_split(time.monotonic() + 0.05).late


def test_ctrl_c_stops_the_solver_and_the_next_solve_works(capfd):
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        market_split()
    assert choose([options(objective=[2, 1])], PlantLimits(), tolerance=0).picks == (1,)
    assert capfd.readouterr() == ("", "")
