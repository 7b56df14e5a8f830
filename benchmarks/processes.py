"""`optimize` with each process beside the same grid with none, and with the parts of new tanks beside none.

Method. Each designed stage of the two whole works is sized alone, on the wide ranges, under one limit on its overflow
rate: once with its process's keys and targets, and once without. A process that acts on the stage after it keeps that
stage's company. Then a works is sized by usual practice, with and without the step that sizes its parts.
All is timed inside this process, as in settling.py.
"""

import json
import tempfile
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest.mock import patch

from settling import least_times
from timing import EXAMPLES

import designopt

RULE = {"id": "overflow", "clause": "1", "title": "Overflow", "level": "shall", "quantity": "overflow_rate"}
PLAIN_KEYS = ("name", "service", "process", "flow", "design")


def example(name: str) -> dict:
    return tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))


def run_of(spec: dict, explain: bool = False) -> Callable[[], designopt.Result]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.json").write_text(json.dumps(spec))
        run = partial(designopt.optimize, designopt.load(Path(folder, "plant.json")), explain=explain)
    assert run().verdict == "pass"
    return run


def compare(title: str, ours: Callable[[], object], plain: Callable[[], object], target: float) -> None:
    mine, theirs = least_times({"with": ours, "without": plain}).values()
    missed = ", MISSED" if mine > target * theirs else ""
    print(
        f"{title:46}{1000 * mine:5.0f} ms = {mine / theirs:4.2f}x {1000 * theirs:3.0f} ms (target: {target}x{missed})"
    )


def processes(pack: Path) -> None:
    sewage, water = example("whole-sewage-works"), example("whole-water-works")
    stages = {stage["name"]: stage for stage in (*sewage["stage"], *water["stage"])}
    for works, names, most in (
        (sewage, ["Grit channels"], 2000),
        (sewage, ["Flotation of waste sludge"], 50),
        (sewage, ["Primary sludge thickeners"], 30),
        (water, ["Rapid mix"], 3000),
        (water, ["Flocculation", "Plate settlers"], 200),
        (water, ["Filters"], 240),
    ):
        pack.write_text(json.dumps({"pack": {"id": "one", "title": "One"}, "rule": [RULE | {"max": f"{most} m/d"}]}))
        own = [{key: value for key, value in stages[name].items() if key != "inputs"} for name in names]
        if "design" not in own[-1]:
            del own[-1]["tanks"]
        plain = [{key: stage[key] for key in (*PLAIN_KEYS, "tanks") if key in stage} for stage in own]
        spec = {"rules": [str(pack)], "flow": works["flow"], "water": works["water"]}
        compare(" and ".join(names), run_of(spec | {"stage": own}), run_of(spec | {"stage": plain}), 2)


def parts() -> None:
    def without_parts(run: Callable[[], object]) -> None:
        with patch("designopt.optimizer.optimize.with_parts", lambda plant, _: (plant, [])):
            run()

    for name in ("new-primary-stage", "works-on-a-plot", "whole-sewage-works"):
        for explain in (False, True):
            run = run_of(example(name), explain)
            compare(f"parts: {name}{', explained' * explain}", run, partial(without_parts, run), 1.5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        processes(Path(folder, "pack.json"))
    parts()
