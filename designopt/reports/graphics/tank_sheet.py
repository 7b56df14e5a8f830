"""The plan and section of one tank on the page, with dimensions."""

from designopt.reports.graphics.annotation import (
    Entry,
    arrow,
    dimension_across,
    dimension_down,
    legend,
    scale_bar,
    stroke,
    swatch,
)
from designopt.reports.graphics.sketch import WIDTH, Label, Path, Point, Sketch, View, line
from designopt.reports.graphics.tank import DrawnTank
from designopt.reports.graphics.tank_shapes import plan, section
from designopt.reports.measures import counted, rounded_up, size, weir
from designopt.units import System, kinds, show

_LEAST_DEPTH, _MOST_HEIGHT = 44.0, 220.0  # pixels, in section
_STRETCHES = (1, 2, 3, 4, 5, 10, 20, 50, 100, 1000)
_LEVEL = Path("open", ((-4, -7), (4, -7), (0, 0)), closed=True)


def draw_tank(tank: DrawnTank, wall: float, system: System) -> Sketch:
    """A picture of one tank. A round one has its section beside its plan, and a rectangular one below."""
    height = tank.sizes.depth + (tank.sizes.freeboard or 0)
    along, across = (210, 210) if tank.round else (450, 150)
    scale = min(along / tank.length, across / tank.width, _MOST_HEIGHT / height)
    wall = min(max(wall, 2 / scale), 5 / scale)  # so that it shows in a large tank, and does not swamp a bench one
    fitting = [factor for factor in _STRETCHES if factor == 1 or factor * height * scale <= _MOST_HEIGHT]
    stretch = next((factor for factor in fitting if factor * tank.sizes.depth * scale >= _LEAST_DEPTH), fitting[-1])
    sketch, inset = Sketch(), (along - tank.length * scale) / 2
    left = (14 if tank.round else 52) + inset
    sketch.add(Label("PLAN", (0, 10), "start", "title"))
    foot = _plan(sketch, tank, View((left, 40 + tank.width * scale), scale), wall, system)
    heading = (280.0, 10.0) if tank.round else (0.0, foot + 14)
    sketch.add(Label("SECTION", heading, "start", "title"))
    if stretch > 1:
        sketch.add(Label(f"heights drawn × {stretch}", (heading[0] + 72, heading[1]), "start", "faint"))
    tall = height * scale * stretch
    floor = heading[1] + 42 + tall + (max(0, (tank.width * scale - tall) / 2 - 10) if tank.round else 0)
    view = View((290 + inset if tank.round else left, floor), scale, stretch)
    foot = max(foot, _section(sketch, tank, view, wall, system))
    scale_bar(sketch, WIDTH - 2, foot + 16, scale, system)
    sketch.height = legend(sketch, _legend(tank, system), 0, foot + 16, WIDTH - 200) - 6
    return sketch


def _plan(sketch: Sketch, tank: DrawnTank, view: View, wall: float, system: System) -> float:
    sketch.add(*view.of(plan(tank, wall)))
    (left, bottom), (right, top) = view((0, 0)), view((tank.length, tank.width))
    middle, thick = (top + bottom) / 2, wall * view.scale
    y = bottom + thick + 16
    if tank.round:
        sketch.add(line("centre", (left - 10, middle), (right + 10, middle)))
        sketch.add(line("centre", ((left + right) / 2, top - 10), ((left + right) / 2, bottom + 10)))
        dimension_across(sketch, left, right, middle + 6, y, f"Ø {size(tank.length, system)}")
        return y + 20
    dimension_across(sketch, left, right, bottom + thick, y, size(tank.length, system))
    x = right + thick + 16
    dimension_down(sketch, top, bottom, right + thick, x)
    sketch.add(Label(size(tank.width, system), (x + 8, middle), "start"))
    if tank.stage.service != "filtration":
        arrow(sketch, left - thick - 40, left - thick - 5, middle)
        sketch.add(Label("flow", (left - thick - 25, middle - 11), role="faint"))
    launders = tank.weirs.launders
    if launders:
        reach = show(rounded_up(launders[0], kinds.LENGTH, system), kinds.LENGTH, system)
        dimension_across(sketch, right - launders[0] * view.scale, right, top - thick, top - thick - 10, reach)
    return y + 20


def _section(sketch: Sketch, tank: DrawnTank, view: View, wall: float, system: System) -> float:
    depth, freeboard = tank.sizes.depth, tank.sizes.freeboard
    sketch.add(*view.of(section(tank, wall, view.stretch)))
    (left, floor), (right, level) = view((0, 0)), view((tank.length, depth))
    edge = right + wall * view.scale
    x, crest = edge + 16, view((0, depth + (freeboard or 0)))[1]
    at = left + (0.5 if tank.round else 0.2) * (right - left)
    sketch.add(Path("open", [(at + dx, level + dy) for dx, dy in _LEVEL.points], closed=True))
    dimension_down(sketch, level, floor, edge, x)
    middle = max((level + floor) / 2, level + 22)
    _named_size(sketch, "water depth", size(depth, system), (x + 8, middle))
    if freeboard:
        dimension_down(sketch, crest, level, edge, x)
    above = min((crest + level) / 2 - 7, middle - 36)
    _named_size(sketch, "freeboard", "not given" if freeboard is None else size(freeboard, system), (x + 8, above))
    return max(floor + wall * view.scale + 10, level + 40)


def _named_size(sketch: Sketch, name: str, text: str, at: Point) -> None:
    sketch.add(Label(name, (at[0], at[1] - 8), "start", "faint"), Label(text, (at[0], at[1] + 8), "start"))


def _legend(tank: DrawnTank, system: System) -> list[Entry]:
    entries: list[Entry] = [([line("level", (-10, 4), (10, 4)), *View((0, 4), 1, -1).of([_LEVEL])], "Water level")]
    if tank.has_weirs:
        entries.append((stroke("weir"), f"Weir, total {weir(tank.sizes, system)}"))
    launders = tank.weirs.launders
    if launders:
        rings = "".join(f", Ø {show(ring, kinds.LENGTH, system)}" for ring in launders if tank.round)
        entries.append((swatch("launder"), counted(len(launders), "launder") + rings))
    if tank.spec.trays:
        entries.append((stroke("tray"), counted(tank.spec.trays, "tray")))
    plates = tank.spec.plates
    if plates:
        symbol = [line("plates", (x - 3, 5), (x + 3, -5)) for x in (-6, 0, 6)]
        entries.append((symbol, f"{plates.type.capitalize()} at {show(plates.angle, kinds.ANGLE)}"))
    if tank.compartments > 1 and not tank.round:
        entries.append((stroke("baffle"), f"{tank.compartments} compartments"))
    media = tank.stage.media
    if media:
        entries.append((swatch("media"), "Bed, " + " over ".join(size(medium.depth, system) for medium in media)))
    return entries
