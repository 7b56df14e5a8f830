"""A filter's wash, its profiles and its removal. Expected values are closed forms, worked separately."""

import math

import numpy as np
import pytest

from designopt import InputError, check
from tests.processes.stages import SILT
from tests.processes.test_filtration import FILTERS, RUN, clean_head_loss
from tests.processes.trains import BOX, findings, plant

GRADED = {"material": "sand", "depth": "0.6 m", "diameter": "0.55 mm", "uniformity_coefficient": 1.5}
SEASONS = {"temperature": "5 degC", "max_temperature": "25 degC"}
COUNTED = FILTERS | {"run": RUN | {"count_removal": True}}


def washed(folder, water=SEASONS, stage=None, **backwash):
    filters = {"name": "F", "service": "filtration", "tanks": [BOX | {"count": 1}], "media": [GRADED]}
    return check(plant(folder, filters | {"backwash": backwash} | (stage or {}), water=water))


def section(result, name):
    return result.model_dump()["stages"][0][name]


def test_the_wash_at_the_coldest_and_the_warmest(tmp_path):
    found = section(washed(tmp_path, rate="51 m/h"), "filter")
    rates = [found[key] / 24 for key in ("coldest_fluidization_velocity", "fluidization_velocity", "wash_rate_needed")]
    assert rates == pytest.approx([25.3, 38.9, 1.3 * 38.9], abs=0.08)
    assert found["least_bed_expansion"] < found["bed_expansion"]


def test_the_expansion_at_the_rate_needed(tmp_path):
    found = section(washed(tmp_path, {"temperature": "20 degC"}, rate="46.4 m/h"), "filter")
    assert (found["wash_rate_needed"] / 24, found["bed_expansion"]) == pytest.approx((46.4, 0.308), rel=3e-3)


@pytest.mark.parametrize(
    ("backwash", "verdict"),
    [
        ({"rate": "30 m/h"}, "incomplete"),  # it lifts the bed in winter only
        ({"rate": "30 m/h", "air_scour_rate": "50 m/h"}, "pass"),
        ({"rate": "45 m/h"}, "pass"),
        ({"rate": "45 m/h", "fluidization_factor": 1.3}, "fail"),
    ],
)
def test_a_wash_that_is_too_slow(tmp_path, backwash, verdict):
    assert washed(tmp_path, **backwash).verdict == verdict


def test_the_water_recovered(tmp_path):
    wash = {"rate": "45 m/h", "duration": "15 min", "filter_to_waste": "10 min"}
    assert section(washed(tmp_path, interval="24 h", **wash), "filter")["water_recovery"] == pytest.approx(
        0.946, abs=5e-4
    )
    assert findings(washed(tmp_path, interval="1 h", **wash))["wash-water"].status == "fail"


def test_a_run_that_ends_before_its_interval_recovers_less(tmp_path):
    result = check(
        plant(tmp_path, FILTERS | {"backwash": {"rate": "40 m/h", "duration": "15 min", "interval": "99 h"}})
    )
    assert section(result, "filter")["water_recovery"] == pytest.approx(
        1 - 10 / (5 * section(result, "run")["run_time"])
    )


def test_support_gravel_takes_room_in_the_box(tmp_path):
    gravel = {"depth": "2 m", "diameter": "3 mm"}
    assert findings(washed(tmp_path, stage={"media": [GRADED, gravel]}, rate="45 m/h"))["media-fit"].status == "fail"


def test_profiles_follow_bohart_and_adams(tmp_path):
    found = section(check(plant(tmp_path, FILTERS | {"run": RUN | {"profile_times": ["20 h", "0 h"]}})), "profiles")
    depth, filled = np.array(found["depth"]), math.exp(2.5 * 0.008 * 5 * 20)
    below = np.exp(10 * depth) + filled - 1
    assert found["tss_1"] == pytest.approx(8 * np.exp(-10 * depth))
    assert found["tss_2"] == pytest.approx(8 * filled / below)
    assert found["deposit_2"] == pytest.approx(4 * (filled - 1) / below)
    held = 4 * (depth - np.log(below / filled) / 10)
    assert found["head_loss_2"] == pytest.approx(clean_head_loss(5) * depth / 0.8 + 0.9 * held, rel=1e-3, abs=1e-9)


def mean_removal():
    clean = math.exp(8)
    filled = (clean - 1) / 19
    return 1 - math.log(1 + (filled - 1) / clean) / math.log(filled)


def test_a_filter_counts_in_the_train_only_where_asked(tmp_path):
    assert check(plant(tmp_path, FILTERS)).removal is None
    assert check(plant(tmp_path, COUNTED)).removal == pytest.approx(mean_removal(), rel=1e-6)


@pytest.mark.parametrize(("raw", "verdict"), [("8 mg/L", "pass"), ("2 mg/L", "incomplete")])
def test_an_overstated_feed_is_doubted(tmp_path, raw, verdict):
    basin = {"name": "B", "service": "sedimentation", "tanks": [BOX], "influent_tss": raw, "settling": SILT}
    assert check(plant(tmp_path, basin, COUNTED, target={"removal": 0.9})).verdict == verdict


def test_a_removal_with_no_run_constants_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"filter_coefficient.*count_removal"):
        check(plant(tmp_path, COUNTED | {"media": [GRADED]}))
