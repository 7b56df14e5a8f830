"""A stage that a pack has no loading limit for is incomplete. It never passes on its depth and freeboard alone."""

import pytest

import designopt
from designopt.rules.packs import bundled_ids
from designopt.spec.flows import FLOW_NAMES
from designopt.spec.stage import PROCESSES
from tests.packs.bundled import pack, plant

DUTIES = [
    ("flocculation", None),
    ("flotation", None),
    *((service, process) for service, processes in PROCESSES.items() for process in (None, *processes)),
]
TANKS = {"count": 2, "shape": "rectangular", "length": "20 m", "width": "5 m", "depth": "4 m", "freeboard": "0.5 m"}
FLOOD = dict.fromkeys(FLOW_NAMES, "400 MLD")  # 2,000 m/d, and 3 minutes in the tanks
SAND = {"slow_sand": "0.25 mm", "rapid": "0.5 mm", None: "0.5 mm"}


def flooded(service, process):
    """All is in order but the loading."""
    stage = {"service": service, "process": process, "tanks": [TANKS | {"weir_length": "2000 m"}]}
    if service == "secondary":
        stage |= {"mlss": "3000 mg/L", "return_ratio": 0.5}
    if service == "thickening":
        stage["influent_tss"] = "8 g/L"
    if service == "filtration":
        stage["media"] = [{"material": "sand", "depth": "30 in", "diameter": SAND[process]}]
    return stage


@pytest.mark.parametrize("pack_id", bundled_ids())
def test_a_flooded_stage_never_passes(pack_id, tmp_path):
    for duty in DUTIES:
        assert designopt.check(plant(tmp_path, [pack_id], FLOOD, flooded(*duty))).verdict != "pass", duty


@pytest.mark.parametrize("pack_id", [name for name in bundled_ids() if name != "epa-reliability-1974"])
def test_each_process_of_a_covered_service_gets_a_loading_limit_or_a_word(pack_id, tmp_path):
    conditions = [rule.when["service"] for rule in pack(pack_id).written.rule]
    services = {name for named in conditions for name in ([named] if isinstance(named, str) else named)}
    for service, process in DUTIES:
        if service in services:
            result = designopt.check(plant(tmp_path, [pack_id], FLOOD, flooded(service, process), "typical"))
            findings = result.stages[0].findings
            limited = any(one.status == "unknown" or (one.status == "fail" and one.flow) for one in findings)
            told = any("no limits" in one.title or "no ranges" in one.title for one in findings)
            assert limited or told, (service, process)


@pytest.mark.parametrize("pack_id", ["illinois-604", "wisconsin-811"])
def test_a_plate_basin_does_not_pass_on_the_plain_basins_beside_it(pack_id, tmp_path):
    plain = TANKS | {"name": "Plain", "weir_length": "20 m"}
    plates = plain | {"name": "Plates", "depth": "0.5 m", "plates": {"area": "1 m2", "angle": "60 deg"}}
    stage, flow = {"service": "sedimentation", "process": "coagulation"}, dict.fromkeys(FLOW_NAMES, "4 MLD")
    verdicts = [
        designopt.check(plant(tmp_path, [pack_id], flow, stage | {"tanks": tanks})).verdict
        for tanks in ([plain], [plain, plates])
    ]
    assert verdicts == ["pass", "incomplete"]
