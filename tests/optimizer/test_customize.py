"""A user's own rows, and the .lp file."""

import itertools
import math
import re
import runpy
from random import Random

import pyomo.environ as pyo
import pyscipopt
import pytest

import designopt
from tests.optimizer.exhaustive import best, random_limits, random_stage
from tests.optimizer.test_against_exhaustive_search import COST, FLOW, agree
from tests.plants import ROOT, plant, rule, stage, steps

SCALES = {"count": 1, "length": 10, "width": 2, "diameter": 5, "depth": 0.5, "area": 100}
OVERFLOW = [rule("overflow", "overflow_rate", max="25 m/d")]
ROUND = {"shapes": ["circular"], "count": {"min": 2, "max": 6}, "diameter": steps(5, 40, 1), "depth": steps(3, 5, 0.5)}
COLUMN = {
    "model": "discrete_column",
    "depth": "2 m",
    "time": {"unit": "min", "values": [0, 60, 80, 100, 130, 200, 240, 420]},
    "concentration": {"unit": "mg/L", "values": [300, 189, 180, 168, 156, 111, 78, 27]},
}


def variables(new):
    if new is None:
        return dict.fromkeys(SCALES, 0)
    length, width, diameter = (0, 0, *new.plan) if new.round else (*new.plan, 0)
    return dict(zip(SCALES, (new.count, length, width, diameter, new.depth, new.count * new.area), strict=True))


def total(terms, combination):
    return sum(weight * variables(combination[index])[name] for index, name, weight in terms)


def random_row(random, combinations):
    """Terms and limits. The limit is the value of some design, so that it bites and designs lie exactly on it."""
    every = list(itertools.product(range(len(combinations[0])), SCALES))
    picked = random.sample(every, random.randint(1, 3))
    terms = [(index, name, random.choice([-2, -1, 1, 2]) / SCALES[name]) for index, name in picked]
    value = total(terms, random.choice(combinations))
    return terms, *random.choice([(None, value), (value, None), (value, None), (value, value)])


@pytest.mark.parametrize("seed", range(60))
def test_random_rows_agree_with_exhaustive_search(tmp_path, seed):
    random = Random(seed)
    stages = [random_stage(random, old_share=0.2, size=3 - seed % 2) for _ in range(1 + seed % 2)]
    limits = random_limits(random)[:2]
    combinations = list(itertools.product(*(list(one.designs(limits, FLOW)) for one in stages)))
    rows = [random_row(random, combinations) for _ in range(random.randint(1, 3))] if combinations else []
    either = seed % 3 == 0 and len(rows) > 1  # only one of the rows need hold, by binaries of the user's own

    def customize(model):
        model.rows, model.off = pyo.ConstraintList(), pyo.Var(range(len(rows)), domain=pyo.Binary)
        if either:
            model.rows.add(sum(model.off.values()) <= len(rows) - 1)
        for number, (terms, least, most) in enumerate(rows):
            body = sum(weight * getattr(model, name)[f"S{index}"] for index, name, weight in terms)
            room = 500 * model.off[number] if either else 0
            if least is not None:
                model.rows.add(body + room >= least)
            if most is not None:
                model.rows.add(body - room <= most)

    def allowed(combination):
        values = [(total(terms, combination), least, most) for terms, least, most in rows]
        held = [(low is None or x >= low - 1e-9) and (high is None or x <= high + 1e-9) for x, low, high in values]
        return any(held) if either else all(held)

    objective, tolerance = random.choice(["surface_area", "footprint", "cost"]), random.choice([0, 0.01, 0.1])
    spec = plant(
        tmp_path,
        [limit.entry(f"r{number}") for number, limit in enumerate(limits)],
        *(one.table(f"S{index}") for index, one in enumerate(stages)),
        optimize={"objective": objective, "tolerance": tolerance},
        cost=COST,
    )
    result = designopt.optimize(spec, customize=customize, explain=seed % 5 == 0)
    agree(result, *best(filter(allowed, combinations), objective, tolerance))
    if combinations and result.optimization.status == "infeasible":
        assert "customize" in [one.rule for one in result.optimization.conflict]


def test_bounds_and_fixed_values_count_as_rows(tmp_path):
    def customize(model):
        model.depth["S"].fix(4.5)
        model.diameter["S"].setub(10)

    result = designopt.optimize(plant(tmp_path, OVERFLOW, stage(design=ROUND)), customize=customize)
    new = result.stages[0].tanks[0]
    assert (new.count, new.diameter, new.depth) == (6, 10, 4.5)  # 400 m2 is 5.09 tanks of 10 m
    assert all(one.diameter <= 10 and one.depth == 4.5 for one in result.optimization.alternatives)


def adding(relation):
    return lambda model: model.add_component("mine", pyo.Constraint(expr=relation(model)))


@pytest.mark.parametrize(
    ("customize", "message"),
    [
        (adding(lambda m: m.count["S"] * m.diameter["S"] <= 50), "mine is not linear"),
        (adding(lambda m: pyo.sqrt(m.area["S"]) <= 50), "mine is not linear"),
        (adding(lambda m: m.count["Finals"] <= 3), "no stage is called .Finals"),
        (adding(lambda m: m.count <= 3), "names no stage"),
        (adding(lambda m: m.count["S"] - m.count["S"] <= 3), "names no stage"),
        (adding(lambda m: math.pi <= 3), "names no stage"),
        (adding(lambda m: m.count["S"] <= math.nan), "not a finite number"),
        (adding(lambda m: next(iter(m.pick.values())) == 0), "holds pick"),
        (lambda m: m.one_design.deactivate(), "may only add rows"),
        (lambda m: m.objective.deactivate(), "changes the objective"),
    ],
)
def test_what_is_not_a_linear_row_on_a_stage_is_refused(tmp_path, customize, message):
    with pytest.raises(designopt.InputError, match=f"customize.*{message}"):
        designopt.optimize(plant(tmp_path, OVERFLOW, stage(design=ROUND)), customize=customize)


def scip_optimum(path):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    solver.optimize()
    return solver.getObjVal() if solver.getStatus() == "optimal" else None


def test_a_removal_target_is_decided_by_its_row(tmp_path):
    keys = {"service": "primary", "design": ROUND, "settling": COLUMN}
    path = tmp_path / "model.lp"
    result = designopt.optimize(plant(tmp_path, OVERFLOW, stage(**keys, target={"removal": 0.85})), lp_file=path)
    assert scip_optimum(path) == pytest.approx(result.optimization.optimum)
    text = path.read_text()
    assert all(f"{name}(S)" in text for name in (*SCALES, "removal_target"))

    path.write_text(re.sub(r"c_l_removal_target\(S\)_:.*?\n\n", "", text, flags=re.DOTALL))
    least = min(n * math.pi * d**2 / 4 for n in range(2, 7) for d in range(5, 41) if n * math.pi * d**2 / 4 >= 400)
    assert scip_optimum(path) == pytest.approx(least)
    assert least < result.optimization.optimum


@pytest.mark.parametrize(
    "keys",
    [
        {"target": {"removal": 0.96}},
        {"site": {"max_footprint": "1700 m2"}},
        {"site": {"length": "75 m", "width": "34 m"}},
    ],
)
def test_scip_finds_the_same_optimum_in_the_file(tmp_path, keys):
    stages = [stage(name=name, service="primary", design=ROUND, settling=COLUMN) for name in ("A b", "A-b")]
    customize = adding(lambda m: m.count["A b"] >= m.count["A-b"] + 1)
    path = tmp_path / "model.lp"
    result = designopt.optimize(plant(tmp_path, OVERFLOW, *stages, **keys), lp_file=path, customize=customize)
    assert result.optimization.status == "optimal"
    assert "c_u_mine_" in path.read_text()
    assert scip_optimum(path) == pytest.approx(result.optimization.optimum)


@pytest.mark.parametrize("target", [0.85, 0.9999])
@pytest.mark.parametrize("contract", [0, 5000])
def test_with_phases_a_removal_target_is_decided_by_its_row(tmp_path, target, contract):
    phases = {"phase": [{"year": 2030, "average": "4000 m3/d"}, {"year": 2045}], "cost": COST | {"contract": contract}}
    phases["optimize"] = {"objective": "cost", "discount_rate": "5 %"}
    own, path = stage(service="primary", design=ROUND, settling=COLUMN), tmp_path / "model.lp"
    without = designopt.optimize(plant(tmp_path, OVERFLOW, own, **phases), explain=False).optimization.optimum
    targeted = plant(tmp_path, OVERFLOW, own | {"target": {"removal": target}}, **phases)
    optimum = designopt.optimize(targeted, explain=False, lp_file=path).optimization.optimum
    assert optimum > without if target < 0.9 else optimum is None
    assert scip_optimum(path) == pytest.approx(optimum)
    path.write_text(re.sub(r"c_l_removal_target\(S\)_:.*?\n\n", "", path.read_text(), flags=re.DOTALL))
    assert scip_optimum(path) == pytest.approx(without)


@pytest.mark.parametrize("train", [0.93, 0.95, 0.96])
def test_deleting_a_target_from_tied_stages_gives_the_optimum_without_it(tmp_path, train):
    def optimum(target, **keys):
        first, second = (stage(name=name, service="primary", design=ROUND, settling=COLUMN) for name in "AB")
        tied = plant(tmp_path, OVERFLOW, first | target, second, target={"removal": train})
        customize = adding(lambda m: m.count["A"] == m.count["B"] + 1)
        return designopt.optimize(tied, explain=False, customize=customize, **keys).optimization.optimum

    path = tmp_path / "model.lp"
    with_target = optimum({"target": {"removal": 0.9}}, lp_file=path)
    assert scip_optimum(path) == pytest.approx(with_target)
    path.write_text(re.sub(r"c_l_removal_target\(A\)_:.*?\n\n", "", path.read_text(), flags=re.DOTALL))
    assert scip_optimum(path) == pytest.approx(optimum({}))
    assert scip_optimum(path) < with_target


@pytest.mark.parametrize(
    ("row", "message"),
    [(lambda m: max(m.length["S"], m.diameter["S"]) <= 30, "not linear"), (lambda m: m.depth["S"] < 4, "write <=")],
)
def test_a_row_that_pyomo_cannot_state_is_a_clear_error(tmp_path, row, message):
    with pytest.raises(designopt.InputError, match=message):
        designopt.optimize(plant(tmp_path, OVERFLOW, stage(design=ROUND)), customize=adding(row))


def test_the_example_runs(capsys):
    runpy.run_path(str(ROOT / "examples" / "own_rows.py"), run_name="__main__")
    counts = re.findall(r"(?:Primary tanks|Final clarifiers): (\d+) of", capsys.readouterr().out)
    assert counts[2] == counts[3]
