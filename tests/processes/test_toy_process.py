"""A process that is added in one module is checked, optimized and reported with no other change."""

import json
import subprocess
import sys
from math import pi, sqrt

import pytest

from tests.plants import ROOT, round_tanks, rule, stage, steps, write_spec

TOY = """
from designopt.charts import Axis, Chart, Curve
from designopt.processes.limits import constant, criterion, target_rule
from designopt.processes.record import Doubt, Process
from designopt.rules.declaring import Quantities
from designopt.units import kinds

QUANTITIES = Quantities()
QUANTITIES.derived("scum_loading", "Scum loading", kinds.OVERFLOW_RATE, "2 * flow / total_area", worst="highest")


def targets(tanks):
    most = constant(tanks, 40 / 86400, kinds.VELOCITY)
    yield target_rule("scum", "Scum target", criterion("scum_loading", "max", most))


def describe(tanks, sheet):
    sheet.add("scum", "skimmers", "Skimmers needed", 2 * tanks.at()["count"])


def charts(tanks):
    line = Curve("Scum", [0, 9], [0, 1])
    yield Chart("Scum against time", Axis("Time", kinds.TIME), Axis("Scum", kinds.MASS), (line,))


def deep_enough(tanks):
    return criterion("depth", "min", constant(tanks, 3.5, kinds.LENGTH))


PROCESS = Process(
    quantities=QUANTITIES,
    targets=targets,
    doubts=(Doubt("scum-depth", "Scum clears the floor", "fail", "Deepen it.", deep_enough),),
    describe=describe,
    sections={"scum": "Scum and grease"},
    charts=charts,
)
"""
RUN = """
import sys
from designopt import processes
from designopt.cli import main

processes.register("toy", lambda stage: stage.service == "primary", "scum_loading")
sys.exit(main(sys.argv[1:]))
"""


def run(folder, *arguments):
    """In a process of its own, so that the toy stays out of the other tests."""
    (folder / "toy.py").write_text(TOY)
    code = f"import sys; sys.path[:0] = [{str(ROOT)!r}, {str(folder)!r}]" + RUN
    command = [sys.executable, "-c", code, *map(str, arguments), "--format", "json"]
    return json.loads(subprocess.run(command, capture_output=True, encoding="utf-8", check=False).stdout)


def test_it_is_checked_and_reported(tmp_path):
    rules = [rule("scum", "scum_loading", max="30 m/d")]
    spec = write_spec(tmp_path, rules, stage(round_tanks(2, 20, depth=3), service="primary"))
    (result,) = run(tmp_path, "check", spec, "--report", tmp_path / "report.html")["stages"]
    assert result["loadings"]["average"]["scum_loading"] == pytest.approx(2 * 10_000 / (2 * pi * 100))
    statuses = {finding["rule"]: finding["status"] for finding in result["findings"]}
    assert statuses == {"p/scum": "fail", "target/scum": "pass", "model/scum-depth": "fail"}
    assert result["scum"] == {"skimmers": 4}
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("Scum and grease", "Skimmers needed", "Scum against time", "2 × flow / total_area", "Deepen it."):
        assert words in report


def test_it_is_optimized(tmp_path):
    design = {"shapes": "circular", "count": 2, "diameter": steps(10, 30, 0.1), "depth": steps(3, 5, 0.25)}
    spec = write_spec(tmp_path, [], stage(service="primary", design=design))
    (tanks,) = run(tmp_path, "optimize", spec)["stages"][0]["tanks"]
    least = sqrt(2 * 10_000 / 40 / 2 * 4 / pi)
    assert least <= tanks["diameter"] < least + 0.1
    assert tanks["depth"] == 3.5
