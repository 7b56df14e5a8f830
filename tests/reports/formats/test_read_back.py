"""Each format, read back by another program."""

import os
import subprocess
import sys

import ezdxf
import openpyxl
import pytest

import designopt
from tests.reports.samples import EXAMPLES, FORMATS, TANKS, checked, example, pdf, plant, text_of, written


def rows(book, sheet):
    titles, *values = book[sheet].values
    return [dict(zip(titles, row, strict=True)) for row in values]


def test_pdf_pages_are_numbered_and_the_contents_point_to_them(tmp_path):
    reader = pdf(example("optimize", "new-primary-stage"), tmp_path)
    pages = [text_of(page) for page in reader.pages]
    assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, 1))
    assert "PASS" in pages[0]
    listed = pages[0].partition("Calculations")[2].lstrip(" .").split()[0]
    assert "Each line gives the formula" in pages[int(listed) - 1]


def test_workbook_holds_numbers_with_their_units(tmp_path):
    book = openpyxl.load_workbook(written(checked(tmp_path, top='units = "US"'), tmp_path, "xlsx"), data_only=True)
    depth = rows(book, "Findings")[0]
    assert (depth["Rule"], depth["Status"], depth["Unit"]) == ("firm/depth", "Fail", "ft")
    assert (depth["Value"], depth["Min"], depth["Utilization"]) == pytest.approx((3 / 0.3048, 3.5 / 0.3048, 3.5 / 3))
    assert depth["Limit"] == "at least 11.48 ft"
    tank = rows(book, "Tanks")[0]
    assert (tank["Length (ft)"], tank["Freeboard (ft)"]) == (pytest.approx(40 / 0.3048), None)
    flow = next(row for row in rows(book, "Design basis") if row["Item"] == "Average flow")
    assert (flow["Value"], flow["Unit"]) == (pytest.approx(12_000 / 3785.411784), "MGD")


def test_workbook_leaves_out_no_alternative_and_no_step_of_a_run(tmp_path):
    design, storm = example("optimize", "new-primary-stage"), example("simulate", "storm")
    book = openpyxl.load_workbook(written(design, tmp_path, "xlsx"), data_only=True)
    assert len(rows(book, "Alternatives")) == len(design.optimization.alternatives)
    book = openpyxl.load_workbook(written(storm, tmp_path, "xlsx"), data_only=True)
    assert len(rows(book, "Series 2")) == len(storm.stages[0].series[0].value)


@pytest.mark.parametrize(("system", "code", "metres"), [("SI", 6, 1), ("US", 2, 0.3048)])
def test_dxf_is_full_size_on_layers(tmp_path, system, code, metres):
    tanks = """
    [[stage.tanks]]
    shape = "circular"
    diameter = "20 m"
    depth = "4 m"
    x = "10 m"
    y = "0 m"

    [[stage.tanks]]
    new = true
    count = 2
    shape = "rectangular"
    length = "30 m"
    width = "6 m"
    depth = "4 m"
    x = "40 m"
    y = "0 m"
    turned = true
    """
    drawing = ezdxf.readfile(written(checked(tmp_path, tanks, f'units = "{system}"'), tmp_path, "dxf"))
    space = drawing.modelspace()
    assert drawing.units == code
    assert not drawing.audit().has_errors
    # The water starts half a clearance and a wall, 1.8 m, inside the footprint's corner.
    (old,) = space.query('CIRCLE[layer=="EXISTING-WATER"]')
    assert [metres * value for value in (*old.dxf.center.vec2, old.dxf.radius)] == pytest.approx([21.8, 11.8, 10])
    bays = [list(zip(*bay.get_points("xy"), strict=True)) for bay in space.query('LWPOLYLINE[layer=="NEW-WATER"]')]
    corners = [metres * pick(axis) for bay in bays for axis in bay for pick in (min, max)]
    assert corners == pytest.approx([41.8, 47.8, 1.8, 31.8, 48.1, 54.1, 1.8, 31.8])
    measured = sorted(metres * abs(one.dxf.defpoint2 - one.dxf.defpoint3) for one in space.query("DIMENSION"))
    assert measured == pytest.approx([6, 20, 30])


def test_markdown_has_tables_and_carries_its_pictures(tmp_path):
    text = written(checked(tmp_path), tmp_path, "md").read_text(encoding="utf-8")
    assert "| C1.2 | Overflow rate (firm/overflow · shall) | 30 m/d |" in text
    assert "[figure-2]\n" in text
    assert "\n[figure-2]: data:image/svg+xml;base64," in text


def test_the_same_input_gives_the_same_bytes_in_another_process(tmp_path):
    reports = [argument for kind in FORMATS for argument in ("--report", tmp_path / f"other.{kind}")]
    command = [sys.executable, "-m", "designopt", "check", EXAMPLES / "existing-plant.toml", *reports]
    assert subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": "7"}, capture_output=True).returncode == 1
    for kind in FORMATS:
        ours = written(example("check", "existing-plant"), tmp_path, kind)
        assert ours.read_bytes() == (tmp_path / f"other.{kind}").read_bytes(), kind


@pytest.mark.parametrize("kind", FORMATS)
def test_a_plant_with_no_tanks_gets_a_report(tmp_path, kind):
    assert written(checked(tmp_path, stage=""), tmp_path, kind).stat().st_size > 500


def test_an_unknown_extension_lists_the_known_ones(tmp_path):
    with pytest.raises(designopt.InputError, match=r"\.html, \.md, \.pdf, \.docx, \.xlsx, \.dxf"):
        designopt.write_report(checked(tmp_path, TANKS), tmp_path / "report.doc")


def test_a_path_that_cannot_be_written_is_a_clear_error(tmp_path):
    with pytest.raises(designopt.InputError, match="folder does not exist"):
        designopt.write_report(checked(tmp_path), str(tmp_path / "nowhere" / "report.html"))


def test_dxf_gives_a_waiver_whole_beside_its_verdict(tmp_path):
    reason = "Granted by the state in 1974. " * 12 + "It lapses in 2030."
    waived = f'{TANKS}\nwaivers = [{{ rule = "firm/depth", reason = "{reason}" }}]'
    drawing = ezdxf.readfile(written(checked(tmp_path, waived, 'report = { revision = "C" }'), tmp_path, "dxf"))
    notes = " ".join(text.dxf.text for text in drawing.modelspace().query("TEXT"))
    assert "Revision: C Verdict: pass." in notes
    assert f"Waiver of firm/depth for every existing tank in Primary: {reason}" in notes


def test_workbook_gives_no_weir_to_a_filter(tmp_path):
    book = openpyxl.load_workbook(
        written(example("optimize", "drinking-water-train"), tmp_path, "xlsx"), data_only=True
    )
    for sheet in ("Tanks", "Alternatives"):
        assert {row["Stage"] for row in rows(book, sheet) if row["Weir length (m)"]} == {"Plate settlers"}


def test_workbook_has_a_conflict_in_numbers(tmp_path):
    design = 'design = { shapes = ["rectangular"], count = 1, length = "30 m", width = "5 m", depth = "4 m" }'
    book = openpyxl.load_workbook(
        written(designopt.optimize(plant(tmp_path, design)), tmp_path, "xlsx"), data_only=True
    )
    figures = {row["Column"]: (row["Value"], row["Unit"]) for row in rows(book, "Optimization")}
    assert (figures["Limit"], figures["Gives way at"]) == ((40, "m/d"), (80, "m/d"))  # 12,000 / 150


def test_workbook_keeps_the_labels_that_formulas_look_up(tmp_path):
    book = openpyxl.load_workbook(written(designopt.capacity(plant(tmp_path)), tmp_path, "xlsx"), data_only=True)
    figures = {row["Column"]: row["Value"] for row in rows(book, "Capacity")}
    assert (figures["Capacity"], figures["Largest tank out"]) == (16_000, 8_000)  # 40 m/d on 400 m2, and on 200 m2
    assert rows(book, "Findings")[0]["Smallest cure"].startswith("a depth of 3.5 m")
