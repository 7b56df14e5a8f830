"""The site plan on the page."""

from collections.abc import Sequence

from designopt.plot import Box
from designopt.reports.graphics.annotation import (
    Entry,
    dimension_across,
    dimension_down,
    legend,
    scale_bar,
    stroke,
    swatch,
)
from designopt.reports.graphics.site import SitePlan, Structure, around, centre
from designopt.reports.graphics.sketch import LEADING, WIDTH, Label, Sketch, View, rectangle, shortened, text_width
from designopt.reports.graphics.tank import DrawnTank
from designopt.reports.measures import plan_size
from designopt.units import System, kinds, show

_MOST = (WIDTH - 110, 330.0)  # pixels that the ground may take
_MOST_IN_KEY = 12  # groups


def draw_site(plan: SitePlan, system: System) -> Sketch:
    """The site plan as a picture, with overall dimensions, a scale bar and a key."""
    known = [structure.walls for structure in plan.placed] + ([plan.plot] if plan.plot else [])
    whole = around([*known, *(structure.walls for structure in plan.schematic)])
    scale = min(_MOST[0] / whole.dx, (_MOST[1] if len(plan.structures) > 1 or known else 200) / whole.dy)
    left, top = 16 + (_MOST[0] - whole.dx * scale) / 2, 40
    view, sketch = View((left - whole.x * scale, top + (whole.y + whole.dy) * scale), scale), Sketch()
    if plan.plot:
        sketch.add(*view.of([rectangle("clearance", *structure.footprint) for structure in plan.placed]))
        sketch.add(*view.of([rectangle("plot", *plan.plot)]))
    for structure in plan.structures:
        sketch.add(*view.of(structure.shapes(fitted=False)))
    _dimensions(sketch, view, plan.plot or whole, whole, system)
    if known and plan.schematic:
        unplaced = around([structure.walls for structure in plan.schematic])
        x, y = view((unplaced.x, unplaced.y + unplaced.dy))
        sketch.add(Label("Position not given", (x, y - 18), "start", "faint"))
    _marks(sketch, view, plan.structures)
    _years(sketch, view, plan)
    y = top + whole.dy * scale + 26
    scale_bar(sketch, WIDTH - 2, y, scale, system)
    y = legend(sketch, _legend(plan), 0, y, WIDTH - 200)
    sketch.height = _key(sketch, plan.tanks, y + 4, system) - 6
    return sketch


def _dimensions(sketch: Sketch, view: View, measured: Box, whole: Box, system: System) -> None:
    (left, bottom), (right, top) = view(measured[:2]), view((measured.x + measured.dx, measured.y + measured.dy))
    edge, head = view((whole.x + whole.dx, whole.y + whole.dy))
    dimension_across(sketch, left, right, top, head - 18, show(measured.dx, kinds.LENGTH, system))
    dimension_down(sketch, top, bottom, right, edge + 18)
    sketch.add(Label(show(measured.dy, kinds.LENGTH, system), (edge + 26, (top + bottom) / 2), "start"))


def _marks(sketch: Sketch, view: View, structures: Sequence[Structure]) -> None:
    """On every structure with room for it, and else once a group, where that covers no other mark."""
    taken: list[Box] = []
    marked = set()
    for structure in structures:
        mark, (x, y) = structure.tank.mark, view(centre(structure.walls))
        width = text_width(mark) + 8
        box = Box(x - width / 2, y - 8, width, 16)
        roomy = min(structure.walls[2:]) * view.scale > width + 14
        if (roomy or mark not in marked) and not any(box.overlaps(other) for other in taken):
            sketch.add(rectangle("open", *box), Label(mark, (x, y), role="title"))
            taken.append(box)
            marked.add(mark)


def _years(sketch: Sketch, view: View, plan: SitePlan) -> None:
    """On each tank of a later phase with room for it: below a round tank's mark, or towards the end of a long one."""
    for structure in plan.structures:
        tank = structure.tank
        along, across = tank.length * view.scale, tank.width * view.scale
        for phase, middle in structure.later_tanks():
            year, (x, y) = str(plan.years[phase]), view(middle)
            if tank.round and across > 52:
                sketch.add(Label(year, (x, y + 16)))
            elif not tank.round and along > 100 and across > (text_width(year) if structure.turned else 11):
                sketch.add(Label(year, (x, y + along / 3) if structure.turned else (x + along / 3, y)))


def _legend(plan: SitePlan) -> list[Entry]:
    roles = {one.role(bay) for one in plan.structures for bay in range(len(one.phases) or 1)}
    titles = {"existing": "Existing", "new": f"Built in {plan.years[0]}" if plan.years else "New"}
    titles |= {f"phase-{index}": f"Built in {year}" for index, year in enumerate(plan.years)}
    entries: list[Entry] = [(swatch(role, f"{role}-water"), titles[role]) for role in sorted(roles)]
    if plan.plot:
        entries += [(stroke("plot"), "Plot"), (stroke("clearance"), "Clearance")]
    return entries


def _key(sketch: Sketch, tanks: Sequence[DrawnTank], y: float, system: System) -> float:
    """With many groups, the schedule of tanks is the key."""
    if len(tanks) > _MOST_IN_KEY:
        return y
    for tank in tanks:
        sizes = tank.sizes
        # The name comes last, since a number after one in Arabic or Hebrew is set on its wrong side.
        what = f"{sizes.count:,} {tank.age}, {plan_size(sizes.length, sizes.width, sizes.diameter, system)}: "
        name = shortened(tank.stage.name, WIDTH - 40 - text_width(what))
        sketch.add(Label(tank.mark, (13, y), role="title"), Label(what + name, (32, y), "start"))
        y += LEADING
    return y
