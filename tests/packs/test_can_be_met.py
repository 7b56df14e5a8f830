"""No pack contradicts itself: at its own level, the optimizer finds a design for each duty that it limits."""

import pytest

import designopt
from designopt.rules.packs import bundled_ids
from tests.packs.bundled import plant

FLOW = {
    "average": "10 MLD",
    "max_month": "12 MLD",
    "max_day": "15 MLD",
    "peak_2h": "22 MLD",
    "peak_hour": "25 MLD",
    "peak_instant": "28 MLD",
}
SLUDGE = {"service": "secondary", "mlss": "3000 mg/L", "return_ratio": 0.75}
SETTLING = {"service": "sedimentation", "process": "coagulation"}
RAPID = {"service": "filtration", "process": "rapid"}
FILM_SOLIDS = dict.fromkeys(("mlss", "influent_tss"), "150 mg/L")
SLUDGE_FLOW = {"average": "1 MLD", "max_month": "1.2 MLD"}
SATURATOR = {"gauge_pressure": "0.35 MPa", "saturation": 0.9, "recycle_ratio": 0.08}
DUAL = [
    {"material": "anthracite", "depth": "0.55 m", "diameter": "0.9 mm"},
    {"material": "sand", "depth": "0.3 m", "diameter": "0.5 mm"},
]
PLAN = {"min": "0.5 m", "max": "20 m", "step": "0.1 m"}
SMALL = dict.fromkeys(("length", "width", "diameter"), PLAN) | {
    "count": {"min": 2, "max": 4},
    "depth": {"min": "0.3 m", "max": "4 m", "step": "0.1 m"},
    "length_to_width": {"min": 1, "max": 30},
}
CHANNELS = SMALL | {"shapes": ["rectangular"]}
STAGES = {
    "primary": {"service": "primary", "process": "plain"},
    "waste sludge": {"service": "primary", "process": "with_waste_sludge"},
    "activated sludge": SLUDGE | {"process": "activated_sludge"},
    "extended aeration": SLUDGE | {"process": "extended_aeration"},
    "trickling filter": {"service": "secondary", "process": "trickling_filter"} | FILM_SOLIDS,
    "flocculation": {"service": "flocculation"},
    "settling": SETTLING,
    "plates": SETTLING | {"design": {"plates": {"area_ratio": 10, "angle": "55 deg"}}},
    "rapid": RAPID | {"media": [{"material": "sand", "depth": "28 in", "diameter": "0.5 mm"}]},
    "slow sand": {
        "service": "filtration",
        "process": "slow_sand",
        "media": [{"material": "sand", "depth": "36 in", "diameter": "0.25 mm"}],
    },
    "fine sand": RAPID | {"media": [{"material": "sand", "depth": "0.7 m", "diameter": "0.55 mm"}]},
    "dual media": RAPID | {"media": DUAL},
    "tubes": SETTLING | {"design": {"plates": {"area_ratio": 10, "angle": "60 deg", "type": "tubes"}}},
    "rapid mix": {"service": "rapid_mix", "design": SMALL},
    "flotation": {"service": "flotation", "flotation": SATURATOR},
    "horizontal grit": {"service": "grit", "process": "horizontal", "design": CHANNELS},
    "aerated grit": {"service": "grit", "process": "aerated", "design": CHANNELS},
    "vortex grit": {"service": "grit", "process": "vortex", "design": SMALL | {"shapes": ["circular"]}},
    "thickener": {"service": "thickening", "process": "activated_sludge", "influent_tss": "5 g/L", "flow": SLUDGE_FLOW},
}
FINALS = ["activated sludge", "extended aeration"]
GRIT = ["horizontal grit", "aerated grit", "vortex grit"]
WATER = ["flocculation", "settling"]
DUTIES = {
    "colombia-ras-0330": [
        *("primary", *FINALS, "trickling filter", "horizontal grit", "thickener"),
        *("rapid mix", *WATER, "tubes", "fine sand", "dual media", "slow sand"),
    ],
    "cpheeo-1993": [*FINALS, "trickling filter"],
    "cpheeo-2013": ["primary", "waste sludge", *FINALS, "horizontal grit", "aerated grit", "thickener"],
    "dwa-a131-2016": ["activated sludge"],
    "epa-reliability-1974": ["primary", "activated sludge"],
    "gb-50013-2018": [*WATER, "tubes", "flotation", "fine sand", "dual media", "thickener"],
    "gb-50014-2021": [
        *("primary", *FINALS, "trickling filter", *GRIT, "thickener"),
        *("rapid mix", *WATER, "tubes", "flotation", "fine sand", "dual media"),
    ],
    "illinois-604": [*WATER, "rapid", "dual media"],
    "kds-61-50-00": ["primary", *FINALS, "trickling filter"],
    "metcalf-eddy-5": ["primary", "waste sludge", *FINALS, "aerated grit", "vortex grit", "thickener"],
    "north-carolina-18c": [*WATER, "rapid", "dual media"],
    "oklahoma-656": ["primary", *GRIT],
    "ten-states-wastewater-2014": ["primary", "waste sludge", *FINALS, "trickling filter", "rapid"],
    "ten-states-water-2022": ["rapid mix", *WATER, "plates", "rapid", "slow sand"],
    "texas-217": ["primary", *FINALS, "thickener"],
    "texas-290": [*WATER, "rapid", "dual media"],
    "textbook-primary": ["primary"],
    "virginia-590": [*WATER, "slow sand"],
    "wisconsin-811": ["rapid mix", "settling", "rapid"],
    "wyoming-11": ["primary", "activated sludge"],
}
ASKED = {
    "dwa-a131-2016": {"inputs": {"dsvi": "100 mL/g"}, "return_ratio": 1.8},  # RV 0.72 at the peak
    "epa-reliability-1974": {"inputs": {"reliability_class": "I"}},
    "wisconsin-811": {"inputs": {"approved_filtration_rate": "3 gpm/ft2"}},
}


def test_every_pack_is_tried():
    assert tuple(DUTIES) == bundled_ids()


@pytest.mark.parametrize(("pack_id", "duty"), [(name, duty) for name, duties in DUTIES.items() for duty in duties])
def test_pack_can_be_met(pack_id, duty, tmp_path):
    rules = [pack_id, "ten-states-wastewater-2014"] if pack_id == "epa-reliability-1974" else [pack_id]
    enforce = "typical" if pack_id == "metcalf-eddy-5" else "should"
    stage = STAGES[duty] | ASKED.get(pack_id, {})
    result = designopt.optimize(plant(tmp_path, rules, FLOW, stage, enforce), explain=False)
    assert (result.optimization.status, result.verdict) == ("optimal", "pass")
    assert any(one.status == "pass" and one.rule.startswith(pack_id) for one in result.stages[0].findings)
