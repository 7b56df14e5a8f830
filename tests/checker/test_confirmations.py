"""An engineer's worksheet lifts the caveat for the limits that it confirms, and for no others."""

import csv
import json

import openpyxl
import pytest

import designopt
from tests.plants import findings, round_tanks, rule, run, stage, write_pack, write_spec

RULES = [
    rule("depth", "depth", min="3 m", provenance="recalled"),
    rule("rate", "overflow_rate", max="most", provenance="secondary", title="=HYPERLINK(1)"),
    rule("scum", level="manual"),
]
TABLES = {"quantity": [{"name": "most", "title": "Most", "formula": "depth / [2 h]"}]}


def signed(folder, by="A. Reader", date="2026-03-31", only=None):
    """Writes the worksheet of the pack `p`, and signs its rows."""
    pack, sheet = write_pack(folder, RULES, **TABLES), folder / "sheet.csv"
    assert run("rules", "worksheet", pack, sheet).code == 0
    rows = list(csv.DictReader(sheet.read_text(encoding="utf-8-sig").splitlines()))
    with sheet.open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, rows[0])
        table.writeheader()
        table.writerows(
            row | {"confirmed_by": by, "date": date} if only in (None, row["rule"]) else row for row in rows
        )
    return rows


def checked(folder, rules=RULES, tables=TABLES, sheet="sheet.csv"):
    spec = write_spec(folder, rules, stage(round_tanks(2, 20)), tables=tables, confirmations=[sheet])
    return designopt.check(designopt.load(spec))


def test_every_limit_confirmed_lifts_the_caveat(tmp_path):
    assert [row["rule"] for row in signed(tmp_path)] == ["p/depth", "p/rate"]
    result = checked(tmp_path)
    assert result.caveat is None
    assert {findings(result)[name].provenance for name in ("depth", "rate")} == {"confirmed"}
    expected = {"confirmed_by": "A. Reader", "date": "2026-03-31", "file": "sheet.csv", "rules": ["p/depth", "p/rate"]}
    assert json.loads(result.model_dump_json())["confirmations"] == [expected]


def test_an_unsigned_row_keeps_its_caveat(tmp_path):
    signed(tmp_path, only="p/depth")
    assert "1 limit that was" in checked(tmp_path).caveat


@pytest.mark.parametrize(
    ("rules", "tables", "stale"),
    [
        ([RULES[0] | {"min": "2.5 m"}, RULES[1]], TABLES, "depth"),
        ([RULES[0] | {"when": {"shape": "circular"}}, RULES[1]], TABLES, "depth"),
        ([RULES[0] | {"level": "should"}, RULES[1]], TABLES, "depth"),
        ([RULES[0], RULES[1] | {"flow": "peak_hour"}], TABLES, "rate"),
        (RULES, {"quantity": [TABLES["quantity"][0] | {"formula": "depth / [1 h]"}]}, "rate"),
    ],
)
def test_a_limit_that_has_changed_is_not_confirmed(tmp_path, rules, tables, stale):
    signed(tmp_path)
    result = checked(tmp_path, rules, tables)
    assert [name for name, one in findings(result).items() if one.provenance in ("recalled", "secondary")] == [stale]
    assert result.caveat
    assert any(f"p/{stale}" in warning and "confirms nothing" in warning for warning in result.warnings)


@pytest.mark.parametrize(("by", "date"), [("", "2026-03-31"), ("no", ""), ("A. Reader", "soon")])
def test_a_faulty_row_is_refused_with_its_number(tmp_path, by, date):
    signed(tmp_path, by, date, only="p/rate")
    with pytest.raises(designopt.InputError, match=r"sheet.csv.*row 3"):
        checked(tmp_path)


def test_a_workbook_keeps_text_as_text_and_is_never_overwritten(tmp_path):
    pack, path = write_pack(tmp_path, RULES, **TABLES), tmp_path / "sheet.xlsx"
    assert run("rules", "worksheet", pack, path).code == 0
    book = openpyxl.load_workbook(path)
    assert (book.active["C3"].value, book.active["C3"].data_type) == ("=HYPERLINK(1)", "s")
    book.active["F2"] = book.active["F3"] = "A. Reader"
    book.active["C3"] = "Rate"
    book.save(path)
    assert run("rules", "worksheet", pack, path).code == 2
    assert checked(tmp_path, sheet="sheet.xlsx").caveat is None
    assert run("check", tmp_path / "plant.json", "--report", path).code == 2


def test_a_pack_cannot_confirm_itself(tmp_path):
    with pytest.raises(designopt.InputError, match="provenance"):
        designopt.load(write_spec(tmp_path, [RULES[0] | {"provenance": "confirmed"}], stage(round_tanks(2, 20))))


def test_packs_are_found_by_water_and_by_place():
    sewage, drinking = (run("rules", "list", "--water", water).out for water in ("sewage", "drinking"))
    assert "texas-217" in sewage and "texas-217" not in drinking and "virginia-590" in drinking
    assert "texas-217" in (texas := run("rules", "list", "texas", "wastewater").out) and "wyoming" not in texas
    assert run("rules", "list", "atlantis").code == 2


@pytest.mark.parametrize(
    ("by", "date"),
    [
        ("not checked", ""),
        ("Differs - see note", "2026-03-31"),
        ("No, the book says 4 m", ""),
        ("doesn't agree", ""),
        ("#REF!", "2026-03-31"),
        ("A. Reader", "2026-13-01"),
        ("A. Reader", "31/02/2026"),
    ],
)
def test_a_remark_is_no_signature(tmp_path, by, date):
    signed(tmp_path, by, date)
    with pytest.raises(designopt.InputError, match="row 2"):
        checked(tmp_path)


def test_the_limits_may_follow_a_cover_sheet(tmp_path):
    signed(tmp_path, "No Min-ho", "03/31/2026")
    book = openpyxl.Workbook()
    book.active.append(["Register of confirmed limits"])
    limits = book.create_sheet("Limits")
    for row in csv.reader((tmp_path / "sheet.csv").read_text(encoding="utf-8").splitlines()):
        limits.append(row)
    book.save(tmp_path / "book.xlsx")
    assert checked(tmp_path, sheet="book.xlsx").caveat is None
