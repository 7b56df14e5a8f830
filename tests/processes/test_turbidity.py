import pytest

from designopt import check, optimize
from tests.plants import steps
from tests.processes.stages import TANK, series
from tests.processes.trains import findings, plant

# At 2 cm/min, which is 4,800 m3/d on 166.7 m2, Camp's sum is 0.9.
SAMPLES = {"model": "discrete_column", "depth": "10 cm", "time": series("min", [0, 2, 5, 10])}
IN_NTU = SAMPLES | {"concentration": series("NTU", [50, 30, 10, 5])}
IN_SOLIDS = SAMPLES | {"concentration": series("mg/L", [50, 30, 10, 5])}
BASIN = {"name": "B", "service": "sedimentation", "tanks": [TANK], "influent_turbidity": "50 NTU"}
CLEAR = {"effluent_turbidity": "5 NTU"}


def test_a_basin_is_sized_for_a_turbidity(tmp_path):
    design = {"count": 1, "shapes": ["rectangular"], "width": "5 m", "length": steps(15, 40, 0.1)}
    result = optimize(plant(tmp_path, BASIN | {"tanks": [], "design": design, "settling": IN_NTU, "target": CLEAR}))
    assert result.stages[0].tanks[0].length == pytest.approx(33.4)
    assert result.stages[0].loadings["average"]["effluent_turbidity"] == pytest.approx(5, abs=0.02)


@pytest.mark.parametrize(
    "keys",
    [
        {"settling": IN_SOLIDS, "target": CLEAR},
        {"settling": IN_NTU, "influent_tss": "75 mg/L", "target": {"effluent_tss": "7.5 mg/L"}},
    ],
)
def test_one_measure_stands_for_the_other_only_with_a_ratio(tmp_path, keys):
    result = check(plant(tmp_path, BASIN | keys))
    assert (result.verdict, findings(result)["turbidity-basis"].status) == ("incomplete", "unknown")
    assert check(plant(tmp_path, BASIN | keys | {"tss_per_turbidity": "1.5 mg/L"})).verdict == "pass"


def test_a_rule_on_solids_is_unknown_on_data_in_ntu(tmp_path):
    rules = [{"quantity": "effluent_tss", "max": "20 mg/L"}]
    result = check(plant(tmp_path, BASIN | {"settling": IN_NTU, "influent_tss": "75 mg/L"}, rules=rules))
    assert findings(result)["effluent_tss"].missing == ("stage.tss_per_turbidity",)


def test_an_understated_or_an_empty_feed_is_doubted(tmp_path):
    mix = {"name": "M", "service": "rapid_mix", "tanks": [TANK], "influent_turbidity": "500 NTU"}
    basin = BASIN | {"settling": IN_SOLIDS, "tss_per_turbidity": "1 mg/L", "target": CLEAR}
    assert findings(check(plant(tmp_path, mix, basin)), 1)["feed-turbidity"].status == "unknown"
    result = check(plant(tmp_path, basin | {"influent_turbidity": "4 NTU"}))
    assert findings(result)["empty-turbidity-target"].status == "unknown"
