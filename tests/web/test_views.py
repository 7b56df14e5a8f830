"""The answers and the views, without a browser."""

import base64
import copy
import html
import json
import re
from functools import reduce
from operator import getitem

import pytest

import designopt
from designopt.cli import main
from designopt.errors import InputError
from designopt.web import starting, views
from designopt.web.answers import answer
from designopt.web.draft import Draft
from designopt.web.folder import Folder
from designopt.web.jobs import Jobs
from designopt.web.messages import Job
from tests.web.serving import TANKS, WITH_TANKS_IN_A_FILE, WORKS


def view(draft):
    return views.checks(designopt.check(draft.plant()), draft.document().data)


@pytest.mark.parametrize("name", [example["id"] for example in starting.examples()])
def test_every_example_opens_in_an_empty_folder(tmp_path, name):
    opened = starting.example(Folder(tmp_path), name)
    draft = Draft(Folder(tmp_path), opened.name, opened.text)
    found = answer(draft)
    assert found["faults"] == []
    assert draft.with_data(found["data"]).text == opened.text
    assert view(draft).count('<section class="stage">') >= len(found["data"]["stage"])


@pytest.mark.parametrize("peak", ['peak_hour = "40 MLD"', "peak_factor = 2.2"])
def test_each_remedy_that_is_offered_clears_its_finding(tmp_path, peak):
    draft = Draft(Folder(tmp_path), "a.toml", WORKS.replace('peak_hour = "40 MLD"', peak))
    applied = 0
    for finding in view(draft).split('<li class="finding fail">')[1:]:
        rule = re.search(r'data-key="Primary tanks/([^"]+)"', finding)[1]
        for edits in re.findall(r"data-edits='([^']*)'", finding.partition('<li class="finding')[0]):
            data = copy.deepcopy(draft.document().data)
            for edit in json.loads(html.unescape(edits)):
                reduce(getitem, edit["location"][:-1], data)[edit["location"][-1]] = edit["value"]
            findings = designopt.check(draft.with_data(data).plant()).stages[0].findings
            assert [one.status for one in findings if one.rule == rule] == ["pass"]
            assert data["flow"]["average"].endswith(" MLD")
            applied += 1
    assert applied >= 9


def test_a_further_tank_has_no_button_where_each_tank_has_its_place(tmp_path):
    placed = WORKS.replace("count = 2", 'count = 2\nx = ["10 m", "40 m"]\ny = ["10 m", "10 m"]')
    offered = ['"count"]' in view(Draft(Folder(tmp_path), "a.toml", text)) for text in (WORKS, placed)]
    assert offered == [True, False]


def test_a_fault_in_a_table_belongs_to_the_key_that_names_it(tmp_path):
    (tmp_path / "flows.csv").write_text("nothing\n")
    text = re.sub(r"average = .*\npeak_hour = .*", 'data = "flows.csv"', WORKS)
    found = answer(Draft(Folder(tmp_path), "a.toml", text))
    assert found["verdict"] is None
    assert [list(fault["location"]) for fault in found["faults"]] == [["flow", "data"]]


def test_nothing_is_reported_or_adopted_from_a_table_that_has_changed_since(tmp_path):
    draft, jobs = Draft(Folder(tmp_path), "a.toml", WITH_TANKS_IN_A_FILE), Jobs()
    spec = {"name": draft.name, "text": draft.text}
    (tmp_path / "tanks.csv").write_text(TANKS.format(diameter=16.25))
    for study in ("capacity", "optimize"):
        jobs.do(Job(**spec, study=study), draft)
    (tmp_path / "tanks.csv").write_text(TANKS.format(diameter=10.75))
    report = base64.b64decode(jobs.do(Job(**spec, study="capacity", report=".md"), draft)["file"]).decode()
    assert "10.75" in report and "16.25" not in report
    with pytest.raises(InputError, match="has changed since"):
        jobs.do(Job(**spec, study="optimize", adopt="chosen"), draft)


@pytest.mark.parametrize("head", ["", 'units = "US"\n', "optimize = { practice = true }\n"])
def test_an_adopted_alternative_is_that_design_and_leaves_the_ranges_alone(tmp_path, head):
    draft, jobs = Draft(Folder(tmp_path), "a.toml", head + WORKS), Jobs()
    alternatives = designopt.optimize(draft.plant()).optimization.alternatives
    for index in (0, len(alternatives) - 1):
        job = Job(name=draft.name, text=draft.text, study="optimize", adopt=index)
        adopted = draft.with_text(jobs.do(job, draft)["text"])
        result = designopt.check(adopted.plant())
        new, wanted = result.stages[0].tanks[-1], alternatives[index]
        assert result.verdict == "pass" and "# as built" in adopted.text
        assert (new.count, new.diameter) == (wanted.count, pytest.approx(wanted.diameter))
        assert adopted.document().data["stage"][0]["design"] == draft.document().data["stage"][0]["design"]


@pytest.mark.parametrize(
    ("ranges", "first", "later"),
    [("", 1, 2), ('diameter = "30 m"\ncount = { min = 1, max = 4 }\n', 2, 2)],
    ids=["within the ranges", "a copy of what exists"],
)
def test_an_adopted_alternative_keeps_its_phases_and_has_its_parts(tmp_path, ranges, first, later):
    text = WORKS.replace("18 MLD", "36 MLD").replace("40 MLD", "80 MLD") + ranges
    text += '[[phase]]\nyear = 2027\naverage = "20 MLD"\n[[phase]]\nyear = 2040\n[optimize]\npractice = true\n'
    draft, jobs = Draft(Folder(tmp_path), "a.toml", text), Jobs()
    spec = {"name": draft.name, "text": draft.text, "study": "optimize"}
    shown = jobs.do(Job(**spec), draft)["html"]
    alternatives = designopt.optimize(draft.plant()).optimization.alternatives
    index = next(index for index, one in enumerate(alternatives) if one.counts == (first, first + later))
    assert f"{first} in 2027, {later} in 2040" in shown
    (tmp_path / "a.toml").write_text(jobs.do(Job(**spec, adopt=index), draft)["text"], encoding="utf-8")
    new = designopt.load(tmp_path / "a.toml").stages[0].tanks[-1]
    assert new.phase == (2027,) * first + (2040,) * later and new.hopper and new.launder
    assert main(["check", str(tmp_path / "a.toml")]) == 0


@pytest.mark.parametrize("name", ['name = "Old"', ""])
def test_a_copy_of_an_existing_tank_is_adopted_though_it_is_outside_the_ranges(tmp_path, name):
    plan = 'shape = "rectangular"\nlength = "19.7 m"\nwidth = "11.3 m"\nweir_length = "60 m"'
    text = WORKS.replace('shape = "circular"\ndiameter = "15 m"', plan).replace('name = "Old"', name)
    draft = Draft(Folder(tmp_path), "a.toml", text + "[optimize]\npractice = true\n")
    alternatives = designopt.optimize(draft.plant()).optimization.alternatives
    index = next(index for index, one in enumerate(alternatives) if one.shape == "rectangular")
    job = Job(name=draft.name, text=draft.text, study="optimize", adopt=index)
    plant = draft.with_text(Jobs().do(job, draft)["text"]).plant()
    new = plant.stages[0].tanks[-1]
    assert (new.new, new.length, new.width, new.weir_length) == (True, 19.7, 11.3, 60)
    assert designopt.check(plant).verdict == "pass"
