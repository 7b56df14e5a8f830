"""Doubts, waivers and stages that were not judged, in the terminal and in every report."""

import ezdxf
import openpyxl
import pytest

import designopt
from designopt.reports.content.compose import compose
from designopt.reports.terminal import render, summary
from tests.reports.samples import (
    FORMATS,
    NOTE,
    SOUND,
    TANKS,
    checked,
    page,
    pdf,
    plant,
    text_of,
    with_doubt,
    with_stage,
    word_text,
    written,
)

VERDICTS = {"fail": "fail", "unknown": "incomplete", "waived": "pass"}
FREEBOARD = '[[rule]]\nid = "fb"\nclause = "5"\ntitle = "FB"\nlevel = "shall"\nquantity = "freeboard"\nmin = "0.3 m"'


def read(result, folder, kind):
    if kind == "terminal":
        return " ".join(render(result).split())
    if kind == "html":
        return page(result, folder).text
    if kind == "pdf":
        return " ".join(map(text_of, pdf(result, folder).pages))
    path = written(result, folder, kind)
    if kind == "docx":
        return word_text(path)
    if kind == "xlsx":
        book = openpyxl.load_workbook(path, data_only=True)
        return " ".join(str(value) for sheet in book for row in sheet.values for value in row)
    if kind == "dxf":
        return " ".join(text.dxf.text for text in ezdxf.readfile(path).modelspace().query("TEXT"))
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["terminal", *FORMATS])
@pytest.mark.parametrize("status", VERDICTS)
def test_a_doubt_is_shown_with_its_note(tmp_path, status, kind):
    result = with_doubt(checked(tmp_path, SOUND), status, VERDICTS[status], value=1.3, max=1.1, utilization=1.3 / 1.1)
    text = read(result, tmp_path, kind)
    assert "model/test" in text
    assert "Length of the test" in text
    assert NOTE in text


@pytest.mark.parametrize(
    ("status", "line", "statement"),
    [
        ("fail", "1 physical check failed", "The tanks fail 1 physical check."),
        (
            "unknown",
            "1 doubt open",
            "No enforced limit fails, but 1 doubt is open, so the tanks are not shown to work.",
        ),
        (
            "waived",
            "1 doubt waived",
            "The tanks meet every enforced limit and target. 1 doubt that they work is waived.",
        ),
    ],
)
def test_the_verdict_does_not_call_a_doubt_a_limit(tmp_path, status, line, statement):
    result = with_doubt(checked(tmp_path, SOUND), status, VERDICTS[status])
    assert render(result).splitlines()[0].endswith(f"all 2 enforced limits hold, but {line}")
    assert compose(result).verdict.statement == statement


def test_a_doubt_beside_a_broken_or_unjudged_limit_hides_neither(tmp_path):
    broken = with_doubt(checked(tmp_path), "fail", "fail")
    assert compose(broken).verdict.statement == "The tanks break 1 enforced limit and fail 1 physical check."
    assert "of 2 enforced limits, 1 broken; 1 physical check failed" in render(broken)
    lacking = with_doubt(checked(tmp_path, SOUND, rules=FREEBOARD), "unknown", "incomplete")
    assert compose(lacking).verdict.statement.startswith("Not everything could be judged, and 1 doubt is open")


def test_an_open_doubt_is_on_the_first_page_and_in_a_batch(tmp_path):
    result = with_doubt(checked(tmp_path, SOUND), "unknown", "incomplete")
    assert [item.text for item in compose(result).summary[0].entries] == [NOTE]
    assert summary.Table(10, colour=False).row("a.toml", result).endswith("model/test is an open doubt")


def test_an_unknown_rule_that_lacks_no_key_gives_its_note(tmp_path):
    result = checked(tmp_path)
    findings = [
        one.model_copy(update={"status": "unknown", "note": NOTE}) if one.status == "fail" else one
        for one in result.stages[0].findings
    ]
    result = with_stage(result, "incomplete", findings=tuple(findings))
    assert NOTE in render(result)
    assert compose(result).summary[0].entries[0].text == NOTE


@pytest.mark.parametrize("kind", ["terminal", *FORMATS])
def test_a_stage_whose_loading_nothing_judged_says_so(tmp_path, kind):
    plant(tmp_path, SOUND)
    pack = tmp_path / "firm.toml"
    pack.write_text(pack.read_text().replace('max = "40 m/d"', 'max = "40 m/d"\nwhen = { shape = "circular" }'))
    text = read(designopt.check(designopt.load(tmp_path / "plant.toml")), tmp_path, kind)
    assert "none of those limits applies" in text
    assert "≥ 1 " not in text
    assert "least 1 " not in text


@pytest.mark.parametrize("kind", ["terminal", *FORMATS])
def test_a_waiver_shows_what_was_granted(tmp_path, kind):
    waived = TANKS + '\nwaivers = [{ rule = "firm/depth", reason = "Built in 1974", up_to = "2.9 m" }]'
    assert "up to 2.9 m" in read(checked(tmp_path, waived), tmp_path, kind)


def test_a_stage_with_no_tanks_still_lists_its_waivers(tmp_path):
    result = checked(tmp_path, 'waivers = [{ rule = "firm/depth", reason = "Built in 1974" }]')
    assert "Built in 1974" in page(result, tmp_path).text


@pytest.mark.parametrize("kind", ["terminal", *FORMATS])
def test_a_limit_whose_figure_was_never_read_stands_beside_the_verdict(tmp_path, kind):
    result = checked(tmp_path, SOUND).model_copy(update={"unread_limits": ("Clause 9 was never read.",)})
    assert "Clause 9 was never read." in read(result, tmp_path, kind)


def test_the_terminal_and_the_report_count_alike(tmp_path):
    result = checked(tmp_path, rules=FREEBOARD.replace("shall", "typical"))
    assert "of 2 enforced limits, 1 broken" in render(result)
    assert compose(result).verdict.tally.startswith("2 enforced limits: 1 failed, 1 passed. 1 limit not enforced")
