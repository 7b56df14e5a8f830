"""A key that is given and enters no figure gets a warning, and no other does."""

import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

import designopt
from designopt.spec.watching import reads_of
from tests.plants import ROOT, plant, round_tanks, rule, stage, write_pack, write_spec

ANY = [rule("count", "count", min=1)]
TANKS = round_tanks(2, 20)
SAND = {"model": "particle", "diameter": "0.1 mm", "specific_gravity": 2.65}
LAYER = {"material": "sand", "depth": "0.7 m", "diameter": "0.5 mm"}
ASKS = {"input": [{"name": "covered", "title": "Covered", "type": "boolean", "default": False}]}
EXAMPLES = sorted(path for path in (ROOT / "examples").rglob("*.toml") if "[[stage]]" in path.read_text("utf-8"))


def unused(read):
    """The keys that the warnings name."""
    named = (
        re.match(r"(?:.*: )?(.*) (?:is|are) given but enters? no figure", text)
        for text in designopt.check(read).warnings
    )
    return [key for match in named if match for key in re.split(", | and ", match[1])]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"process": "trickling_filter", "return_ratio": 1}, ["return_ratio"]),
        ({"mlss": "3 g/L"}, ["mlss"]),
        ({"mlss": "3 g/L", "return_ratio": 0.5}, []),
        ({"influent_tss": "200 mg/L"}, ["influent_tss"]),
        ({"influent_tss": "200 mg/L", "settling": SAND}, []),
        ({"hydraulics": {"upflow": True}}, ["hydraulics.upflow"]),
        ({"hydraulics": {"upflow": True}, "settling": SAND}, []),
        ({"service": "flocculation", "tanks": [TANKS | {"compartments": 3}]}, ["tanks[1].compartments"]),
        ({"service": "filtration", "media": [LAYER | {"capacity": "6 kg/m3"}]}, ["media[1].capacity"]),
        ({"design": {"count": 2}, "process": "activated_sludge"}, []),
    ],
)
def test_keys_of_a_stage(tmp_path, keys, expected):
    assert unused(plant(tmp_path, ANY, stage(TANKS, **keys))) == expected


def test_the_warning_names_the_stage_and_the_keys(tmp_path):
    result = designopt.check(plant(tmp_path, ANY, stage(TANKS, service="primary", mlss="3 g/L", influent_tss="1 g/L")))
    assert (
        "S: mlss and influent_tss are given but enter no figure, so the verdict takes no account of them"
        in result.warnings
    )


def test_a_key_is_used_by_a_rule_only_if_the_rule_gets_a_value(tmp_path):
    given = stage(TANKS, service="primary", influent_tss="200 mg/L")
    assert unused(plant(tmp_path, [rule("tss", "influent_tss", max="1 g/L")], given)) == []
    assert unused(plant(tmp_path, [rule("tss", "influent_tss / mlss", max=1)], given)) == ["influent_tss"]


def test_temperature_is_unused_only_if_no_stage_needs_it(tmp_path):
    water = {"temperature": "5 degC"}
    assert unused(plant(tmp_path, ANY, stage(TANKS), water=water)) == ["water.temperature"]
    assert unused(plant(tmp_path, ANY, stage(TANKS), stage(TANKS, name="T", settling=SAND), water=water)) == []


def test_keys_for_the_loadings_the_report_and_other_commands_get_no_warning(tmp_path):
    keys = {
        "flow": {"minimum": "5 MLD", "average": "10 MLD", "max_month": "12 MLD"},
        "site": {"wall": "0.4 m"},
        "cost": {"concrete": "900 /m3"},
        "optimize": {"objective": "cost"},
        "report": {"project": "P"},
    }
    assert unused(plant(tmp_path, ANY, stage(TANKS), **keys)) == []


@pytest.mark.parametrize(
    ("when", "expected"),
    [
        ({"service": "secondary", "covered": True}, []),
        ({"service": "secondary", "covered": False}, []),  # the answer is what switches the rule off
        ({"service": "primary", "covered": True}, ["inputs.covered"]),
        ({"covered": True, "service": "primary"}, ["inputs.covered"]),
    ],
)
def test_an_input_is_used_if_it_decides_whether_a_rule_applies(tmp_path, when, expected):
    rules = [*ANY, rule("depth", "depth", min="3 m", when=when)]
    assert unused(plant(tmp_path, rules, stage(TANKS, inputs={"covered": True}), tables=ASKS)) == expected


def test_an_input_of_a_pack_that_the_caller_replaced_is_unused(tmp_path):
    rules = [rule("depth", "depth", min="3 m", when={"covered": True})]
    spec = write_spec(tmp_path, rules, stage(TANKS, inputs={"covered": True}), tables=ASKS)
    assert unused(designopt.load(spec, rules=[write_pack(tmp_path, ANY, id="other")])) == ["inputs.covered"]


def test_checks_of_one_plant_in_many_threads_agree_and_leave_it_as_it_was(tmp_path):
    read = plant(tmp_path, ANY, stage(TANKS, settling=SAND, return_ratio=0.5))
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(designopt.check, [read] * 12))
    assert all(result == results[0] for result in results)
    assert results[0].plant is read
    assert reads_of(read) is None
    assert pickle.loads(pickle.dumps(results[0])) == results[0]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_no_example_has_an_unused_key(path):
    assert unused(designopt.load(path)) == []
