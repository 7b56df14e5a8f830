"""The spec's own values are printed as what they are."""

import designopt
from tests.plants import plant, round_tanks, stage
from tests.reports.samples import example, written


def printed(folder, *tanks, **keys):
    result = designopt.check(plant(folder, [], stage(*tanks, service="sedimentation", **keys)))
    designopt.write_report(result, folder / "report.md")
    return (folder / "report.md").read_text(encoding="utf-8")


def column(unit):
    series = {"time": {"unit": "min", "values": [0, 60, 120]}, "concentration": {"unit": unit, "values": [43, 21, 9]}}
    return {"model": "discrete_column", "depth": "2 m"} | series


def test_readings_in_turbidity_are_not_printed_as_solids(tmp_path):
    report = printed(tmp_path, round_tanks(2, 20), settling=column("NTU"))
    assert "Concentration (NTU)" in report
    assert "43,000" not in report


def test_a_slope_is_rise_to_run_and_no_inner_flag_is_shown(tmp_path):
    report = printed(tmp_path, round_tanks(2, 20, floor_slope="1:12"), settling=column("mg/L"))
    assert "| Floor slope | 1:12 |" in report
    assert "In turbidity" not in report


def test_only_a_default_in_force_is_called_one(tmp_path):
    report = written(example("optimize", "whole-sewage-works"), tmp_path, "md").read_text(encoding="utf-8")
    lines = report.splitlines()
    assert "worked out" in next(line for line in lines if line.startswith("| MLSS"))  # from MLVSS
    assert not any("0.5 m" in line for line in lines if line.startswith("| Freeboard"))  # usual practice gives 0.6 m
    assert "| Grit yield | 0.03 L/m³ |" in report


def test_a_series_inside_a_table_is_printed_and_a_data_sheet_has_the_fittings(tmp_path):
    report = written(example("optimize", "whole-water-works"), tmp_path, "md").read_text(encoding="utf-8")
    assert "Jar test, pH series: readings" in report
    sheets = report.rpartition("Equipment data sheets")[2]
    assert all(words in sheets for words in ("800 s⁻¹", "around the end", "0.45 m of anthracite"))
