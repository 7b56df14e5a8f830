"""The spec's own values are printed as what they are."""

import designopt
from tests.plants import plant, round_tanks, stage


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
