"""A stated feed is held against what reaches the stage, past stages that do not take the water."""

import pytest

import designopt
from tests import plants
from tests.processes.stages import PRIMARY, SILT, TANK

ANY = [plants.rule("any", "count", min=1)]
FIRST = {"name": "First", "service": "primary", "tanks": [TANK], "settling": PRIMARY}  # it removes about 56 %
LAST = {"name": "Last", "service": "sedimentation", "tanks": [TANK], "settling": SILT}


def doubts_of_the_last(folder, *stages):
    return {
        name for name in plants.findings(designopt.check(plants.plant(folder, ANY, *stages)), -1) if "model" in name
    }


@pytest.mark.parametrize(("flow", "raised"), [("200 m3/d", {"model/feed"}), ("10000 m3/d", set())])
def test_a_flotation_stage_of_sludge_hides_no_understated_feed(tmp_path, flow, raised):
    floated = {"name": "DAF", "service": "flotation", "tanks": [TANK], "flow": {"average": flow}}
    last = LAST | {"influent_tss": "20 mg/L", "target": {"effluent_tss": "19 mg/L"}}
    stages = (FIRST | {"influent_tss": "250 mg/L"}, floated | {"influent_tss": "7000 mg/L"}, last)
    assert doubts_of_the_last(tmp_path, *stages) == raised


@pytest.mark.parametrize(("stated", "raised"), [("5 NTU", {"model/feed-turbidity"}), ("30 NTU", set())])
def test_turbidity_is_followed_through_a_stage_that_states_none(tmp_path, stated, raised):
    last = LAST | {"influent_turbidity": stated, "tss_per_turbidity": "1 mg/L"}
    last |= {"target": {"effluent_turbidity": "4.5 NTU"}}
    stages = (FIRST | {"influent_turbidity": "100 NTU"}, FIRST | {"name": "Second"}, last)
    assert doubts_of_the_last(tmp_path, *stages) == raised  # about 19 NTU reach it
