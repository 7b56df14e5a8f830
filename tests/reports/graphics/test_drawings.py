"""Drawings are to scale, and charts put points where their axes say."""

import math
from itertools import combinations

import pytest

import designopt
from designopt.charts import Axis, Chart, Curve
from designopt.reports.graphics.chart import draw_chart
from designopt.reports.graphics.site import site_plan
from designopt.reports.graphics.site_sheet import draw_site
from designopt.reports.graphics.sketch import Circle, Label, Path
from designopt.reports.graphics.tank import drawn_tanks
from designopt.reports.graphics.tank_shapes import fittings
from designopt.reports.graphics.tank_sheet import draw_tank
from designopt.units import kinds
from tests.plants import long_tanks, plant, stage
from tests.reports.samples import checked, example

ROUND = 'shape = "circular", diameter = "20 m", depth = "4 m"'
STRAIGHT = 'shape = "rectangular", length = "30 m", width = "9 m", depth = "4 m"'


def tank(folder, keys):
    return drawn_tanks(checked(folder, f"tanks = [{{ {keys} }}]"))[0]


def marks(sketch, kind, role):
    return [mark for mark in sketch.marks if isinstance(mark, kind) and mark.role == role]


def extent(path):
    return [max(axis) - min(axis) for axis in zip(*path.points, strict=True)]


@pytest.mark.parametrize(
    ("keys", "wall", "launders"),
    [
        (ROUND, 20 * math.pi, ()),
        (f'{ROUND}, weir_length = "106.8 m"', 0, (17,)),  # 1.7 π D: both sides of a ring at 0.85 D
        (STRAIGHT, 9, ()),
        (f'{STRAIGHT}, weir_length = "69 m"', 9, (10, 10, 10)),
        (f'{STRAIGHT}, weir_length = "33 m"', 9, (6, 6)),
    ],
)
def test_weirs_are_drawn_at_their_length(tmp_path, keys, wall, launders):
    weirs = tank(tmp_path, keys).weirs
    assert (weirs.wall, *weirs.launders) == pytest.approx((wall, *launders), abs=0.01)
    assert weirs.complete


def test_launders_stay_in_the_last_third_and_a_longer_weir_is_owned_up_to(tmp_path):
    weirs = tank(tmp_path, f'{STRAIGHT}, weir_length = "900 m"').weirs
    assert max(weirs.launders) == pytest.approx(10)
    assert not weirs.complete


def test_plan_section_and_scale_bar_agree(tmp_path):
    sketch = draw_tank(tank(tmp_path, STRAIGHT), 0.3, "SI")
    plan, section = map(extent, marks(sketch, Path, "water"))
    bar, length = marks(sketch, Path, "open")[1], marks(sketch, Label, "faint")[-1].text
    scale = extent(bar)[0] / float(length.removesuffix(" m"))
    assert (*plan, *section) == pytest.approx([scale * metres for metres in (30, 9, 30, 4)])


@pytest.mark.parametrize(("given", "shown"), [("", "not given"), (', freeboard = "0.6 m"', "0.6 m")])
def test_freeboard_is_never_assumed(tmp_path, given, shown):
    sketch = draw_tank(tank(tmp_path, ROUND + given), 0.3, "SI")
    texts = [mark.text for mark in sketch.marks if isinstance(mark, Label)]
    assert texts[texts.index("freeboard") + 1] == shown
    assert bool(marks(sketch, Path, "unknown")) == (not given)


def test_the_site_plan_is_the_optimizers_layout():
    result = example("optimize", "expansion")
    drawn = [value for one in site_plan(result).placed if one.tank.sizes.new for value in one.footprint]
    assert drawn == pytest.approx([value for at in result.optimization.layout for value in (at.x, at.y, at.dx, at.dy)])


def test_schematic_tanks_overlap_nothing(tmp_path):
    groups = f'{{ {ROUND}, x = "0 m", y = "0 m" }}, {{ {ROUND}, count = 37 }}, {{ {STRAIGHT}, count = 200 }}'
    plan = site_plan(checked(tmp_path, f"tanks = [{groups}]"))
    assert (len(plan.placed), len(plan.schematic)) == (1, 38)
    assert not any(a.footprint.overlaps(b.footprint) for a, b in combinations(plan.structures, 2))


def test_a_design_point_lies_on_the_ticks_of_its_values():
    curves = (Curve("Line", [1, 1000], [0, 6.096]), Curve("Design", [100], [3.048], "design_point"))
    chart = Chart("", Axis("x", kinds.NUMBER, log=True), Axis("Depth", kinds.LENGTH, downward=True), curves)
    sketch = draw_chart(chart, "US")
    ticks = marks(sketch, Label, "faint")
    across = {tick.text: tick.at[0] for tick in ticks if tick.anchor == "middle"}
    down = {tick.text: tick.at[1] for tick in ticks if tick.anchor == "end"}
    assert marks(sketch, Circle, "ring")[0].centre == pytest.approx((across["100"], down["10"]))
    assert down["0"] < down["10"]


def test_thinning_a_long_record_keeps_its_peak():
    heights = [9.0 if step == 31_337 else 1.0 for step in range(50_000)]
    curves = (Curve("Record", range(50_000), heights), Curve("Limit", [0, 49_999], [9, 9], "limit"))
    sketch = draw_chart(Chart("", Axis("x", kinds.NUMBER), Axis("y", kinds.NUMBER), curves), "SI")
    record, limit = marks(sketch, Path, "model-0")[0], marks(sketch, Path, "limit-0")[0]
    assert len(record.points) < 2000
    assert min(y for _, y in record.points) == limit.points[0][1]


@pytest.mark.parametrize("values", [[], [0], [5, 5], [math.nan, 1, math.inf], [-3, 1e-30, 1e12]])
@pytest.mark.parametrize("log", [False, True])
def test_odd_values_stay_inside_the_picture(values, log):
    axis = Axis("x", kinds.NUMBER, log=log)
    sketch = draw_chart(
        Chart("", axis, axis, (Curve("a", values, values), Curve("b", values, values, "samples"))), "SI"
    )
    points = [point for mark in sketch.marks if isinstance(mark, Path) for point in mark.points]
    assert all(0 <= x <= sketch.width and 0 <= y <= sketch.height for x, y in points)


def test_the_key_of_the_site_has_no_number_after_a_name_read_from_the_right(tmp_path):
    sketch = draw_site(site_plan(checked(tmp_path, name="حوض")), "SI")
    assert marks(sketch, Label, "label")[-1].text == "2 existing, 40 m × 5 m: حوض"


def test_thirty_groups_each_have_a_mark(tmp_path):
    groups = ", ".join(f'{{ shape = "circular", diameter = "{10 + n} m", depth = "4 m" }}' for n in range(30))
    sketch = draw_site(site_plan(checked(tmp_path, f"tanks = [{groups}]")), "SI")
    assert {label.text for label in marks(sketch, Label, "title")} == {f"T{n}" for n in range(1, 31)}


def test_baffles_are_drawn_at_their_spacing_and_leave_a_way_round(tmp_path):
    baffled = stage(long_tanks(1, 20, 10, depth=1.5, head_loss="0.3 m"), service="flocculation")
    flocculator = drawn_tanks(designopt.check(plant(tmp_path, [], baffled, flow={"average": "0.2 m3/s"})))[0]
    # n = (2 g h (L B)² / (K Q²))^⅓ = (2 × 9.807 × 0.3 × 30² / (3.2 × 0.2²))^⅓ = 34.6 channels
    baffles = [one.points for one in fittings(flocculator) if one.role == "baffle"]
    assert [start[0] for start, _ in baffles] == pytest.approx([20 * n / 35 for n in range(1, 35)])
    assert [(start[1] > 0, end[1] < 10) for start, end in baffles[:2]] == [(False, True), (True, False)]
