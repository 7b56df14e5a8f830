"""Reports, drawings and the terminal tell a plant's phases apart."""

import math

import ezdxf
import pytest

from tests.plants import long_tanks, round_tanks, rule, run, stage, steps, write_spec

RULES = [rule("overflow", "overflow_rate", max="25 m/d")]
PHASES = [{"year": 2030, "average": "5000 m3/d"}, {"year": 2045}]
YEARS = {"new": True, "phase": [2030, 2030, 2045, 2045]}


@pytest.mark.parametrize("tanks", [round_tanks(4, 12, **YEARS), long_tanks(4, 25, 5, **YEARS)])
def test_later_tanks_have_layers_of_their_own(tmp_path, tanks):
    done = run("check", write_spec(tmp_path, RULES, stage(tanks), phase=PHASES), "--report", tmp_path / "site.dxf")
    assert done.code == 0, done.err
    layers = [entity.dxf.layer for entity in ezdxf.readfile(tmp_path / "site.dxf").modelspace()]
    assert (layers.count("NEW-WATER"), layers.count("PHASE-2045-WATER")) == (2, 2)


def test_the_design_summary_has_a_column_for_each_phase(tmp_path):
    spec = write_spec(tmp_path, RULES, stage(long_tanks(4, 25, 5, **YEARS)), phase=PHASES)
    assert run("check", spec, "--report", tmp_path / "report.md").code == 0
    lines = (tmp_path / "report.md").read_text(encoding="utf-8").splitlines()
    heads, counts = (
        [cell.strip() for cell in next(line for line in lines if words in line).split("|")]
        for words in ("2030: average", "Tanks in service")
    )
    assert [counts[heads.index(f"{year}: average")] for year in (2030, 2045)] == ["2", "4"]


def test_the_plan_is_set_beside_building_everything_at_once(tmp_path):
    design = {"shapes": ["circular"], "count": {"min": 2, "max": 4}, "diameter": steps(12, 12, 1), "depth": "4 m"}
    spec = write_spec(tmp_path, RULES, stage(design=design), phase=PHASES, optimize={"discount_rate": "5 %"})
    done = run("optimize", spec, "--report", tmp_path / "report.html")
    saved = 2 * math.pi * 6**2 * (1 - 1.05**-15)  # two of the four tanks wait 15 years
    assert f"phasing saves {saved:.5g} m²" in " ".join(done.out.split())
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "In phases, or all at once" in page
    assert "Built in 2045" in page


def test_a_stages_table_says_that_an_earlier_phase_fails(tmp_path):
    early = [{"year": 2030, "average": "7000 m3/d"}, {"year": 2045}]  # 28 m/d on two tanks of 125 m²
    spec = write_spec(tmp_path, RULES, stage(long_tanks(4, 25, 5, **YEARS)), phase=early)
    assert run("check", spec, "--report", tmp_path / "report.md").code == 1
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert "The phase of 2030 does not pass." in report
    assert "Not met: The tanks of 2030 serve" in report
