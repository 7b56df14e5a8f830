"""DWA-A 131 against a design worked from its formulas outside designopt. It is no published example.

Q_M 1,000 m3/h, ISV 120 mL/g, t_E 2 h, scrapers at 0.7, RV 0.75 and q_SV 500 L/(m2 h) give TS_BB 3.150 kg/m3 and
755.95 m2.
"""

import pytest

import designopt
from designopt.checker.rulebook import rulebook_for
from designopt.rules.operating_point import LoadCase
from tests.packs.bundled import pack, plant

PACK = "dwa-a131-2016"
FLOW = {"average": "400 m3/h", "peak_hour": "1000 m3/h"}


def worked(folder, depth="4.55 m", mlss="3.1498 kg/m3"):
    tank = {"shape": "rectangular", "length": "37.7977 m", "width": "20 m", "depth": depth, "weir_length": "170 m"}
    sludge = {"mlss": mlss, "return_flow": "750 m3/h", "inputs": {"dsvi": "120 mL/g"}}
    return plant(folder, [PACK], FLOW, {"service": "secondary", "process": "nitrification", "tanks": [tank], **sludge})


def failures(design):
    findings = designopt.check(design).stages[0].findings
    return {one.rule.removeprefix(f"{PACK}/") for one in findings if one.status == "fail"}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bottom_sludge", 10.499),
        ("return_sludge", 7.350),
        ("sustainable_mlss", 3.150),
        ("sludge_volume", 0.378),
        ("clear_zone", 0.5),
        ("buffer_zone", 2.656),
        ("thickening_zone", 1.389),
    ],
)
def test_named_quantities(name, expected, tmp_path):
    design = worked(tmp_path)
    at = rulebook_for(design).tanks(design.stages[0]).at(LoadCase("peak_hour"))
    assert at.value(pack(PACK).vocabulary.quantities[name]) == pytest.approx(expected, abs=5e-4)


def test_worked_design_passes_on_its_limits(tmp_path):
    result = designopt.check(worked(tmp_path))
    findings = {one.rule.removeprefix(f"{PACK}/"): one for one in result.stages[0].findings}
    assert result.verdict == "pass"
    assert findings["zone-depth"].min == pytest.approx(4.545, abs=5e-4)
    assert findings["surface-rate"].value / 24 == pytest.approx(1.3228, abs=5e-5)
    assert findings["sludge-volume-loading"].utilization == pytest.approx(1, abs=1e-4)


def test_a_centimetre_shallower_fails(tmp_path):
    assert failures(worked(tmp_path, depth="4.54 m")) == {"zone-depth"}


def test_more_solids_than_the_return_sludge_sustains_fails(tmp_path):
    assert failures(worked(tmp_path, depth="5 m", mlss="3.16 kg/m3")) == {"sustainable-solids", "sludge-volume-loading"}
