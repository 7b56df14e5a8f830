"""Workbooks by the rules of their formats. The two in files/ are one small sheet, saved by LibreOffice."""

import io
import re
import zipfile
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest

from designopt.errors import InputError
from designopt.readers.opening import open_sheets
from designopt.readers.reading import Reading
from designopt.readers.text_rows import read_text_rows
from designopt.readers.timestamps import time_of_day
from tests.readers.saving import Column, Sizes, read, save
from tests.readers.test_flow_record import flows
from tests.readers.test_tank_list import tanks

FILES = Path(__file__).parent / "files"
SHEET = "xl/worksheets/sheet1.xml"


def edited(path, change, part=SHEET):
    content = io.BytesIO()
    with zipfile.ZipFile(path) as saved, zipfile.ZipFile(content, "w") as changed:
        for name in saved.namelist():
            text = saved.read(name).decode(errors="surrogateescape")
            assert name != part or change(text) != text
            changed.writestr(name, (change(text) if name == part else text).encode(errors="surrogateescape"))
    return content.getvalue()


def styled(folder, rows, change):
    book = openpyxl.load_workbook(path := save(folder, rows))
    change(book.active)
    book.save(path)
    return path.read_bytes()


@pytest.mark.parametrize("name", ["cells.xls", "cells.ods"])
def test_other_formats_give_what_the_sheet_shows(name):
    reading = Reading(FILES)
    (sheet,) = open_sheets(name, (), reading)
    _, first, second, *_ = sheet.cells().rows
    assert [float(row[0].removesuffix("%")) for row in (first, second)] == pytest.approx([70, 25.5])
    assert (first[1], second[1]) == ("#N/A", "#DIV/0!")
    assert (first[2], second[2]) == (datetime(2024, 3, 1, 6), datetime(2024, 3, 2))
    assert (time_of_day(first[3]), time_of_day(second[3])) == (24 * 3600, 13.5 * 3600)
    assert (first[4], second[4], second[5]) == (40, 40, 6)
    assert (sheet.cells().hidden_rows, sheet.cells().hidden_columns) == ({4}, {5})
    assert any(".xlsx" in warning for warning in reading.warnings) == name.endswith(".xls")


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="[A-Z]\d+"', "", xml),
        lambda xml: re.sub(r' r="[A-Z]*\d+"', "", xml),
        lambda xml: xml.replace(' t="n"', ""),
        lambda xml: xml.replace('"', "'").replace("s='1'", "s = '1'"),
        lambda xml: xml.replace("<v>", "\n <!-- <c r='Z9'> --><v >"),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    ],
    ids=["cells unplaced", "rows unplaced", "no types", "quotes", "comments", "prefixed"],
)
def test_a_percentage_is_one_however_the_xml_is_written(tmp_path, change):
    path = save(tmp_path, [["Size (um)", "Mass (%)"], [10, (0.25, "0%")], [20, (75, '0" %"')]])
    assert read(Sizes, tmp_path, edited(path, change))[0].mass_fraction == pytest.approx((0.25, 0.75))


def test_a_formula_that_awaits_calculation_is_no_zero(tmp_path):
    path = save(tmp_path, [["time (min)", "TSS (mg/L)"], [0, 300], [30, "=B2/2"]])
    path.write_bytes(edited(path, lambda xml: re.sub(r"</f><v ?/>|</f><v></v>", "</f><v>0</v>", xml)))
    calculated = edited(path, lambda xml: xml.replace('fullCalcOnLoad="1"', ""), "xl/workbook.xml")
    with pytest.raises(InputError, match=r"row 3.*never calculated"):
        read(Column, tmp_path, path.read_bytes())
    assert read(Column, tmp_path, calculated)[0].concentration == pytest.approx((0.3, 0))


def test_a_document_type_is_refused(tmp_path):
    path = save(tmp_path, [["time (min)", "TSS (mg/L)"], [0, 300]])
    with pytest.raises(InputError, match="cannot be read"):
        read(Column, tmp_path, edited(path, lambda xml: '<!DOCTYPE a [<!ENTITY b "c">]>' + xml))


TANKS = [["name", "dia (m)", "depth (m)", "weir (m)"], ["A", 20, 4, 40], ["B", 25, 4, None]]


def test_a_merged_cell_holds_for_each_row(tmp_path):
    listed, warnings = tanks(tmp_path, styled(tmp_path, TANKS, lambda sheet: sheet.merge_cells("D2:D3")))
    assert [tank["weir_length"] for tank in listed] == ["40 m", "40 m"]
    assert "D3 is merged" in warnings[0]


def test_a_row_that_is_merged_whole_is_one_tank(tmp_path):
    def merge(sheet):
        for column in "ABCD":
            sheet.merge_cells(f"{column}2:{column}3")
        sheet["A4"], sheet["B4"], sheet["C4"] = "B", 25, 4

    listed, _ = tanks(tmp_path, styled(tmp_path, TANKS[:2], merge))
    assert [tank["name"] for tank in listed] == ["A", "B"]


def test_a_hidden_row_is_read_with_a_warning(tmp_path):
    content = styled(tmp_path, TANKS, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    listed, (warning,) = tanks(tmp_path, content)
    assert len(listed) == 2
    assert "row 3 is hidden" in warning


def test_a_failed_look_up_is_no_default(tmp_path):
    with pytest.raises(InputError, match=r"row 3, column D.*#N/A"):
        tanks(tmp_path, [*TANKS[:2], ["B", 25, 4, "#N/A"]])


@pytest.mark.parametrize("midnight", [(1, "h:mm"), (1, "[h]:mm"), "24:00", time(0)])
def test_a_day_may_close_at_24(tmp_path, midnight):
    rows = [
        [datetime(2024, 3, day), time(hour) if hour < 24 else midnight, day]
        for day in (1, 2, 3)
        for hour in range(1, 25)
    ]
    design, warnings = flows(tmp_path, [["date", "time", "flow (m3/s)"], *rows])
    assert (design["average"], design["max_day"]) == pytest.approx((2, 3))
    assert "gap" not in warnings


def test_rows_of_text(tmp_path):
    path = save(tmp_path, [["rule", "date"], [], [7, datetime(2024, 3, 1)], ["b"]])
    (rows,) = read_text_rows(path, Reading()).values()
    assert rows == [(1, ["rule", "date"]), (3, ["7", "2024-03-01"]), (4, ["b", ""])]
