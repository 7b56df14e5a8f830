"""`optimize(explain=False)` beside the same problem written by hand as a MINLP for SCIP, in one process.

One rectangular stage: even counts 2 to 30, length 15 to 90 m, width 3 to 24 m, depth 3 to 5 m, six rules, five flows.
Each side builds its model and solves it to zero gap; the least of three CPU times counts. The optima must be equal.
"""

import json
import resource
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from pyscipopt import Model

import designopt

FLOWS = (20_000, 61_300, 172_800, 345_678, 700_000)  # m3/d
PEAK, OVERFLOW, PEAK_OVERFLOW, HOURS, VELOCITY = 2.5, 40, 110, 2.2, 1300
RULES = [
    {"quantity": "overflow_rate", "max": f"{OVERFLOW} m/d"},
    {"quantity": "overflow_rate", "flow": "peak_hour", "out_of_service": 1, "max": f"{PEAK_OVERFLOW} m/d"},
    {"quantity": "detention_time", "min": f"{HOURS} h"},
    {"quantity": "horizontal_velocity", "flow": "peak_hour", "max": f"{VELOCITY} m/d"},
    {"quantity": "length / depth", "max": 20},
    {"quantity": "count", "multiple_of": 2},
]


def plant(flow: int, step: float, folder: Path) -> designopt.Plant:
    rules = [{"id": f"r{n}", "clause": "1", "title": "Rule", "level": "shall"} | rule for n, rule in enumerate(RULES)]
    (folder / "pack.json").write_text(json.dumps({"pack": {"id": "six", "title": "Six rules"}, "rule": rules}))
    ranges = {"length": (15, 90), "width": (3, 24), "depth": (3, 5)}
    design = {key: {"min": f"{low} m", "max": f"{high} m", "step": f"{step} m"} for key, (low, high) in ranges.items()}
    design |= {"shapes": ["rectangular"], "count": {"min": 2, "max": 30}}
    stage = {"name": "Tanks", "service": "primary", "design": design}
    spec = {"rules": ["pack.json"], "flow": {"average": f"{flow} m3/d", "peak_factor": PEAK}, "stage": [stage]}
    (folder / "plant.json").write_text(json.dumps(spec))
    return designopt.load(folder / "plant.json")


def ours(plant: designopt.Plant) -> float:
    return designopt.optimize(plant, explain=False).optimization.optimum


def scip(flow: int, step: float) -> float:
    model = Model()
    model.hideOutput()
    model.setParam("numerics/feastol", 1e-8)
    count = 2 * model.addVar(vtype="I", lb=1, ub=15)
    length, width, depth = (
        step * model.addVar(vtype="I", lb=round(low / step), ub=round(high / step))
        for low, high in ((15, 90), (3, 24), (3, 5))
    )
    area = model.addVar(lb=flow / OVERFLOW)
    for constraint in (
        area == count * length * width,
        (count - 1) * length * width >= PEAK * flow / PEAK_OVERFLOW,
        area * depth >= flow * HOURS / 24,
        count * width * depth >= PEAK * flow / VELOCITY,
        length <= 20 * depth,
        length >= 3 * width,
        length <= 8 * width,
    ):
        model.addCons(constraint)
    model.setObjective(area)
    model.optimize()
    return model.getObjVal()


def timed(solve: Callable[[], float]) -> tuple[float, float]:
    runs = []
    for _ in range(3):
        start = time.process_time()
        optimum = solve()
        runs.append((time.process_time() - start, optimum))
    return min(runs)


if __name__ == "__main__":
    for step in (0.5, 0.1):
        totals = [0.0, 0.0]
        for flow in FLOWS:
            with tempfile.TemporaryDirectory() as folder:
                mine, optimum = timed(partial(ours, plant(flow, step, Path(folder))))
            theirs, reference = timed(partial(scip, flow, step))
            print(f"{step} m, {flow:7,} m3/d: {optimum:9.2f} m2 in {1000 * mine:4.0f} ms; SCIP {1000 * theirs:5.0f} ms")
            assert abs(optimum - reference) <= 1e-6 * reference, f"SCIP found {reference}"
            totals = [totals[0] + mine, totals[1] + theirs]
        print(f"{step} m grid: {totals[0]:.2f} s against SCIP's {totals[1]:.2f} s (target: no more)")
    print(
        f"peak memory, SCIP included: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB (target: 500)"
    )
