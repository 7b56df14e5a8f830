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
from designopt.reports.graphics.sketch import WIDTH, Label, Path, Point, Shape, Sketch, View, line, rectangle
from designopt.reports.graphics.tank import DrawnTank
from designopt.reports.graphics.tank_floor import floor_level, floor_line
from designopt.reports.graphics.tank_shapes import plan, section
from designopt.reports.measures import counted, rounded_up, size, weir
from designopt.reports.part_texts import part_texts, slope
from designopt.units import System, kinds, show

_LEAST_DEPTH, _MOST_HEIGHT = 44.0, 220.0  # pixels, in section
_STRETCHES = (1, 2, 3, 4, 5, 10, 20, 50, 100, 1000)
_LEVEL = Path("open", ((-4, -7), (4, -7), (0, 0)), closed=True)
_SYMBOLS: dict[str, list[Shape]] = {
    "sludge_depth": swatch("sludge"),
    "hopper": [line("hopper", (-9, -5), (-3, 5), (3, 5), (9, -5))],
    "sludge_pipe": [rectangle("pipe", -10, -1.5, 20, 3)],
    "inlet_pipe": [rectangle("pipe", -10, -3, 20, 6)],
    "feed_well": [line("feed-well", (x, -5), (x, 5)) for x in (-7, 7)],
    "ports": [line("feed-well", (0, -7), (0, 7)), rectangle("port", -2, -2, 4, 4)],
    "launder": swatch("launder"),
}


def draw_tank(tank: DrawnTank, wall: float, system: System) -> Sketch:
    """A picture of one tank. The section is below the plan, or beside that of a round tank with no parts to show."""
    below = -min(y for _, y in floor_line(tank))
    height = tank.sizes.depth + (tank.sizes.freeboard or 0) + below
    beside = tank.round and not tank.spec.parts
    along, across = (210, 210) if beside else (450, 380) if tank.round else (450, 150)
    along -= 20 if tank.outboard else 0
    scale = min(along / (tank.length + 2 * tank.outboard), across / tank.width, _MOST_HEIGHT / height)
    wall = min(max(wall, 2 / scale), 5 / scale)  # so that it shows in a large tank, and does not swamp a bench one
    fitting = [factor for factor in _STRETCHES if factor == 1 or factor * height * scale <= _MOST_HEIGHT]
    stretch = next((factor for factor in fitting if factor * tank.sizes.depth * scale >= _LEAST_DEPTH), fitting[-1])
    sketch, inset = Sketch(), (along - tank.length * scale) / 2
    left = (14 if beside else 52) + inset
    sketch.add(Label("PLAN", (0, 10), "start", "title"))
    foot = _plan(sketch, tank, View((left, 40 + (tank.width + tank.outboard) * scale), scale), wall, system)
    heading = (280.0, 10.0) if beside else (0.0, foot + 14)
    sketch.add(Label("SECTION", heading, "start", "title"))
    if stretch > 1:
        sketch.add(Label(f"heights drawn × {stretch}", (heading[0] + 72, heading[1]), "start", "faint"))
    tall = (height - below) * scale * stretch
    floor = heading[1] + 42 + tall + (max(0, (tank.width * scale - tall) / 2 - 10) if beside else 0)
    view = View((290 + inset if beside else left, floor), scale, stretch)
    foot = max(foot, _section(sketch, tank, view, wall, system))
    scale_bar(sketch, WIDTH - 2, foot + 16, scale, system)
    sketch.height = legend(sketch, _legend(tank, system), 0, foot + 16, WIDTH - 200) - 6
    return sketch


def _plan(sketch: Sketch, tank: DrawnTank, view: View, wall: float, system: System) -> float:
    sketch.add(*view.of(plan(tank, wall)))
    (left, bottom), (right, top) = view((0, 0)), view((tank.length, tank.width))
    middle, thick = (top + bottom) / 2, wall * view.scale
    beyond = (tank.outboard + wall) * view.scale if tank.outboard else 0
    y = bottom + thick + 16 + (beyond if tank.round else 0)
    if tank.round:
        sketch.add(line("centre", (left - 10, middle), (right + 10, middle)))
        sketch.add(line("centre", ((left + right) / 2, top - 10), ((left + right) / 2, bottom + 10)))
        dimension_across(sketch, left, right, middle + 6, y, f"Ø {size(tank.length, system)}")
        return y + 20
    dimension_across(sketch, left, right, bottom + thick, y, size(tank.length, system))
    x = right + thick + beyond + 16
    dimension_down(sketch, top, bottom, right + thick + beyond, x)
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
    edge = right + (wall + (tank.outboard + wall if tank.outboard else 0)) * view.scale
    x, crest = edge + 16, view((0, depth + (freeboard or 0)))[1]
    at = left + (0.5 if tank.round and not tank.spec.parts else 0.2) * (right - left)
    sketch.add(Path("open", [(at + dx, level + dy) for dx, dy in _LEVEL.points], closed=True))
    dimension_down(sketch, level, floor, edge, x)
    middle = max((level + floor) / 2, level + 22)
    _named_size(sketch, "water depth", size(depth, system), (x + 8, middle))
    if freeboard:
        dimension_down(sketch, crest, level, edge, x)
    above = min((crest + level) / 2 - 7, middle - 36)
    _named_size(sketch, "freeboard", "not given" if freeboard is None else size(freeboard, system), (x + 8, above))
    return max(_floor_notes(sketch, tank, view, wall, system), level + 40)


def _floor_notes(sketch: Sketch, tank: DrawnTank, view: View, wall: float, system: System) -> float:
    """Writes the floor's slope under it, and gives the y below all that is drawn."""
    thick, spec = wall * view.scale, tank.spec
    foot = view((0, min(y for _, y in floor_line(tank))))[1] + thick + 10
    if spec.floor_slope:
        clear = max(0.65 * tank.length, 0.54 * tank.length + spec.hopper.top / 2 if spec.hopper and tank.round else 0)
        x, y = view((clear, floor_level(tank, clear)))
        fall = tank.results("parts").get("floor_fall")
        text = slope(spec.floor_slope) + (f", falls {show(fall.value, kinds.LENGTH, system, 3)}" if fall else "")
        sketch.add(Label(text, (x, y + thick + 13), "start", "faint"))
        foot = max(foot, y + thick + 26)
    return foot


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
    if tank.baffles:
        channels = f", about {len(tank.baffles) + 1} channels" if len(tank.baffles) >= tank.compartments else ""
        entries.append((stroke("baffle"), counted(tank.compartments, "compartment") + channels))
    media = tank.stage.media
    if media:
        entries.append((swatch("media"), "Bed, " + " over ".join(size(medium.depth, system) for medium in media)))
    for key, text in part_texts(tank.spec, system):
        if key in _SYMBOLS:
            entries.append((_SYMBOLS[key], text[0].upper() + text[1:]))
    return entries
