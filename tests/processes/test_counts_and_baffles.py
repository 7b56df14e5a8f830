"""Power laws, the log-log plot of counts, baffles, and the overflow rates of a Type II column."""

import numpy as np
import pytest

from designopt import InputError, check
from designopt.checker.review import charts_of
from designopt.rules.operating_point import StageTanks
from tests.processes.stages import TANK, checked, series
from tests.processes.trains import findings, plant

LAW = {"coefficient": "2000000 /mL", "beta": 3, "smallest": "1 um", "largest": "16 um"}
FLOCCULATOR = {"name": "F", "service": "flocculation"}


def test_a_power_law_is_settled_as_its_integral(tmp_path):
    settling = {"model": "size_distribution", "specific_gravity": 2.65, "power_law": LAW}
    one = plant(tmp_path, {"name": "B", "service": "sedimentation", "tanks": [TANK], "settling": settling})
    (stage,) = check(one).model_dump()["stages"]
    # At beta = 3 the mass is even in d, and every size is slower than 24 m/d: the mean of Stokes's v over 24 m/d.
    mean = 9.80665 * (2650 - 998.2) / (18 * 1.002e-3) * (16**3 - 1) / (3 * 15) * 1e-12
    assert stage["loadings"]["average"]["removal"] == pytest.approx(mean * 86400 / 24, rel=0.015)
    assert (stage["settling"]["beta"], stage["settling"]["coefficient"]) == pytest.approx((3, 2e6))
    influent, _, effluent = charts_of(StageTanks.of(one, one.stages[0]))[-1].curves
    assert np.divide(effluent.y, influent.y) == pytest.approx(1 - np.array(stage["settling"]["class_removal"]))


def test_a_flocculator_takes_a_power_law(tmp_path):
    water = {"specific_gravity": 2.4, "collision_efficiency": 0.5, "power_law": LAW}
    one = plant(tmp_path, FLOCCULATOR | {"tanks": [TANK | {"velocity_gradient": "30 1/s"}], "flocculation": water})
    found = check(one).model_dump()["stages"][0]["flocculation"]
    assert found["number_in"] == pytest.approx(2e6 / 2 * (1 - 16**-2), rel=0.01)
    entering, leaving = charts_of(StageTanks.of(one, one.stages[0]))[-1].curves
    assert entering.y == pytest.approx(2e12 * (np.array(entering.x) * 1e6) ** -3)
    assert np.dot(leaving.y, np.array(leaving.x) / 2**0.5) == pytest.approx(found["number_out"], rel=1e-6)


@pytest.mark.parametrize(("path", "breadth"), [("around_the_end", 4), ("over_and_under", 8)])
def test_the_baffles_lose_the_head_that_is_given(tmp_path, path, breadth):
    tank = TANK | {"head_loss": ["0.2 m", "0.05 m"], "baffles": {"path": path, "loss_coefficient": 3}}
    result = check(
        plant(tmp_path, FLOCCULATOR | {"tanks": [tank]}, rules=[{"quantity": "baffle_spacing", "min": "1 m"}])
    )
    spacing = np.array(result.model_dump()["stages"][0]["flocculation"]["baffle_spacing"])
    velocity = 4800 / 86400 / (spacing * breadth)
    assert 12.5 / spacing * 3 * velocity**2 / (2 * 9.80665) == pytest.approx([0.2, 0.05])
    assert findings(result)["baffle_spacing"].value == pytest.approx(spacing[0])


def test_baffles_need_a_head_loss(tmp_path):
    with pytest.raises(InputError, match="no head_loss"):
        plant(tmp_path, FLOCCULATOR | {"tanks": [TANK | {"power": "1 kW", "baffles": {"path": "over and under"}}]})


def test_the_overflow_rate_of_each_iso_removal_line(tmp_path):
    column = {"model": "flocculent_column", "initial": "100 mg/L", "depth": series("m", [2])}
    column |= {"time": series("h", [1, 2]), "concentration": series("mg/L", [[75, 45]])}
    found = checked(tmp_path, settling=column)[1].model_dump()["settling"]
    line = list(found["iso_removal"]).index(0.4)  # it reaches the port at 1.5 h, under a surface at 100 %
    assert (found["iso_removal_overflow_rate"][line], found["iso_removal_total"][line]) == pytest.approx((32, 0.7))
