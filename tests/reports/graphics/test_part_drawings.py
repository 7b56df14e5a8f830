"""A tank's parts in its drawings, its data sheet and the DXF."""

import io
from concurrent.futures import ThreadPoolExecutor

import ezdxf
import pytest

from designopt.reports.content import data_sheets, drawings
from designopt.reports.content.context import Context
from designopt.reports.formats import dxf
from designopt.reports.graphics.sketch import WIDTH, Circle, Label, text_width
from designopt.reports.graphics.svg import svg
from designopt.reports.graphics.tank import drawn_tanks
from designopt.reports.graphics.tank_shapes import plan, section
from tests.processes.stages import checked
from tests.processes.test_parts import ANY, FINAL, HOPPER, LONG, PARTS, ROUND

WHOLE_ROUND = ROUND | PARTS | {"hopper": HOPPER | {"shape": "round"}, "sludge_pipe": "300 mm"}
WHOLE_LONG = LONG | {
    "floor_slope": "1:50",
    "hopper": HOPPER | {"count": 2},
    "ports": {"count": 28, "diameter": "0.2 m"},
}
WHOLE_LONG |= {key: PARTS[key] for key in ("inlet_pipe", "notches", "launder")}


def result_of(folder, *tanks):
    return checked(folder, rules=ANY, tanks=list(tanks), **FINAL)[0]


def area(points):
    pairs = zip(points, [*points[1:], points[0]], strict=True)
    return abs(sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairs)) / 2


def test_the_water_in_a_round_section_has_the_depths_of_the_spec(tmp_path):
    (tank,) = drawn_tanks(result_of(tmp_path, WHOLE_ROUND))
    shapes = section(tank, 0.3, 1)
    water = next(shape for shape in shapes if shape.role == "water")
    assert min(y for _, y in water.points) == pytest.approx(-0.3 - 13.5 / 12 - 2.04)
    assert sorted(shape.points[0] for shape in shapes if shape.role == "feed-well") == [(12, 2), (18, 2)]
    circles = {(shape.role, shape.radius) for shape in plan(tank, 0.3) if isinstance(shape, Circle)}
    assert circles >= {("feed-well", 3), ("hopper", 1.5), ("hopper", 0.3), ("weir", 15)}


def test_a_rectangular_floor_falls_to_its_inlet(tmp_path):
    (tank,) = drawn_tanks(result_of(tmp_path, LONG | {"floor_slope": "1:50"}))
    water = next(shape for shape in section(tank, 0.3, 1) if shape.role == "water")
    assert area(water.points) == pytest.approx(30 * 3.5 + 30 * 0.6 / 2)
    assert min(water.points, key=lambda point: point[1])[0] == 0


@pytest.mark.parametrize(
    "tank",
    [
        WHOLE_ROUND,
        WHOLE_ROUND | {"diameter": "8 m", "hopper": HOPPER | {"count": 3, "top": "2 m", "bottom": "0 m"}},
        WHOLE_ROUND | {"weir_length": "160 m"},
        WHOLE_LONG,
        WHOLE_LONG | {"length": "90 m", "width": "20 m", "weir_length": "200 m"},
        WHOLE_LONG | {"length": "6 m", "hopper": HOPPER | {"count": 4}},
    ],
)
def test_each_picture_stays_on_its_page(tmp_path, tank):
    pictures = list(drawings.blocks(Context(result_of(tmp_path, tank))))[1:]
    assert [picture.title for picture in pictures] == ["T1, Basin", "T1, weir and launder", "T1, hydraulic profile"]
    for picture in pictures:
        assert "nan" not in svg(picture.sketch, "")
        for mark in picture.sketch.marks:
            if isinstance(mark, Label):
                before = {"start": 0, "middle": 0.5, "end": 1}[mark.anchor] * text_width(mark.text)
                points = [(mark.at[0] - before, mark.at[1]), (mark.at[0] - before + text_width(mark.text), mark.at[1])]
            elif isinstance(mark, Circle):
                points = [tuple(value + side * mark.radius for value in mark.centre) for side in (-1, 1)]
            else:
                points = mark.points
            assert all(0 <= x <= WIDTH and 0 <= y <= picture.sketch.height for x, y in points), mark


def test_each_group_has_a_data_sheet_with_its_own_figures(tmp_path):
    result = result_of(tmp_path, WHOLE_ROUND | {"name": "A: old"}, WHOLE_ROUND | {"name": "A", "diameter": "20 m"})
    sheets = [{item.text: value.text for _, item, value in table.rows} for table in data_sheets.blocks(Context(result))]
    assert [sheet["Running torque of the drive"] for sheet in sheets] == ["20.25 kN·m", "9 kN·m"]
    assert not list(data_sheets.blocks(Context(result_of(tmp_path, ROUND))))


def test_the_dxf_has_the_parts_at_full_size_and_a_section(tmp_path):
    drawing = ezdxf.read(io.StringIO(dxf.render(result_of(tmp_path, WHOLE_ROUND)).decode()))
    space = drawing.modelspace()
    assert [circle.dxf.radius for circle in space.query('CIRCLE[layer=="INLETS"]')] == [3]
    heights = [y for shape in space.query('LWPOLYLINE[layer=="SECTION-WATER"]') for _, y in shape.vertices()]
    assert max(heights) - min(heights) == pytest.approx(4 + 0.3 + 13.5 / 12 + 2.04)
    assert not drawing.audit().has_errors


def test_threads_write_the_same_dxf_and_leave_ezdxf_as_it_was(tmp_path):
    result = result_of(tmp_path, WHOLE_LONG)
    with ThreadPoolExecutor(4) as pool:
        files = set(pool.map(dxf.render, [result] * 8))
    assert files == {dxf.render(result)}
    assert not ezdxf.options.write_fixed_meta_data_for_testing
