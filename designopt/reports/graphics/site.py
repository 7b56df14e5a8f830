"""Where each structure stands, in metres. Those with no known place are set out below the rest."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from designopt.checker.phases import years_built
from designopt.checker.results import Result
from designopt.checker.site import boxes
from designopt.plot import Box
from designopt.reports.graphics.sketch import Circle, Point, Shape, moved, rectangle
from designopt.reports.graphics.tank import DrawnTank, drawn_tanks
from designopt.reports.graphics.tank_parts import outboard_in_plan
from designopt.reports.graphics.tank_shapes import fittings, surface
from designopt.spec.plant import Plant
from designopt.spec.site import Site


@dataclass(frozen=True)
class Structure:
    """One round tank, or a block of rectangular ones that share walls."""

    tank: DrawnTank
    footprint: Box  # with half the clearance on every side
    site: Site
    turned: bool = False  # the length lies along y
    phases: tuple[int, ...] = ()  # for each of its tanks, the index of the phase that builds it; none for old tanks

    def role(self, bay: int | None = None) -> str:
        """How the walls are drawn, or with "-water" one tank: as existing, as new, or as of a later phase."""
        phase = 0 if not self.phases else min(self.phases) if bay is None else self.phases[bay]
        return f"phase-{phase}" if phase else self.tank.age

    @property
    def walls(self) -> Box:
        """The box around the outer faces of the walls."""
        gap, (x, y, dx, dy) = self.site.clearance, self.footprint
        return Box(x + gap / 2, y + gap / 2, dx - gap, dy - gap)

    def shapes(self, *, fitted: bool) -> Iterator[Shape]:
        """The walls and the water on the site, with weirs and baffles if `fitted`."""
        tank, walls = self.tank, self.walls
        yield Circle(self.role(), centre(walls), walls.dx / 2) if tank.round else rectangle(self.role(), *walls)
        fitted_shapes = [*outboard_in_plan(tank, self.site.wall), *fittings(tank)] if fitted else []
        for number in range(1 if tank.round else tank.sizes.count):
            inside = [surface(tank, f"{self.role(number)}-water"), *fitted_shapes]
            yield from moved(inside, partial(self.on_site, bay=number))

    def later_tanks(self) -> Iterator[tuple[int, Point]]:
        """The phase and the middle of each of its tanks that the first phase does not build."""
        middle = self.tank.length / 2, self.tank.width / 2
        return ((phase, self.on_site(middle, bay)) for bay, phase in enumerate(self.phases) if phase)

    def on_site(self, point: Point, bay: int = 0) -> Point:
        """Where a point of a tank's own plan lies."""
        wall, (x, y, _, _) = self.site.wall, self.walls
        along, across = wall + point[0], wall + bay * (self.tank.width + wall) + point[1]
        return (x + across, y + along) if self.turned else (x + along, y + across)


@dataclass(frozen=True)
class SitePlan:
    """The structures with a known position, those that are set out schematically, and the plot."""

    placed: Sequence[Structure]
    schematic: Sequence[Structure]
    plot: Box | None
    years: Sequence[int] = ()  # of the plant's phases

    @property
    def structures(self) -> list[Structure]:
        """All of them, the placed ones first."""
        return [*self.placed, *self.schematic]

    @property
    def schematic_marks(self) -> list[str]:
        """The marks of the groups whose position is not given."""
        return list(dict.fromkeys(structure.tank.mark for structure in self.schematic))

    @property
    def tanks(self) -> list[DrawnTank]:
        """Each group once, in the order of its mark."""
        return sorted(
            {one.tank.mark: one.tank for one in self.structures}.values(), key=lambda tank: int(tank.mark[1:])
        )


def centre(box: Box) -> Point:
    """The middle of a box."""
    return box.x + box.dx / 2, box.y + box.dy / 2


def around(areas: Sequence[Box]) -> Box:
    """The smallest box that holds all of these."""
    x, y = min(box.x for box in areas), min(box.y for box in areas)
    return Box(x, y, max(box.x + box.dx for box in areas) - x, max(box.y + box.dy for box in areas) - y)


def site_plan(result: Result) -> SitePlan:
    """Where every tank of a result is drawn."""
    site = result.plant.site
    placed, unplaced = [], []
    for tank in drawn_tanks(result):
        known = boxes(tank.spec, site)
        if known:
            placed += [Structure(tank, box, site, tank.spec.turned and not tank.round) for box in known]
        else:
            unplaced.append(tank)
    plot = Box(0, 0, *site.plot) if site.plot else None
    taken = [structure.footprint for structure in placed] + ([plot] if plot else [])
    schematic = list(_set_out(unplaced, site, around(taken) if taken else None))
    years = [phase.year for phase in result.plant.phases]
    return SitePlan(list(_with_phases(placed, result.plant)), list(_with_phases(schematic, result.plant)), plot, years)


def _with_phases(structures: Sequence[Structure], plant: Plant) -> Iterator[Structure]:
    """Round tanks take their group's years in the order in which they stand; a block takes them all."""
    index_of = {phase.year: index for index, phase in enumerate(plant.phases)}
    for _, of_group in groupby(structures, key=lambda one: one.tank.mark):
        for number, structure in enumerate(of_group):
            phases = tuple(index_of[year] for year in years_built(structure.tank.spec, plant))
            yield replace(structure, phases=phases[number : number + 1] if structure.tank.round else phases)


def _set_out(tanks: Sequence[DrawnTank], site: Site, taken: Box | None) -> Iterator[Structure]:
    """Group by group in the order of flow, in rows that read like a page."""
    groups = [_group_at_origin(tank, site) for tank in tanks]
    extents = [around([structure.footprint for structure in group]) for group in groups]
    aspect = 7 if len(groups) <= 6 else 2  # many groups need the page's height too, or their marks cover them
    width = max(math.sqrt(aspect * sum(box.dx * box.dy for box in extents)), taken.dx if taken else 0)
    left, top = (taken.x, taken.y - 0.14 * max(width, taken.dy)) if taken else (0.0, 0.0)
    rows: list[list[tuple[list[Structure], Box]]] = []
    for group, extent in zip(groups, extents, strict=True):
        if not rows or sum(box.dx for _, box in rows[-1]) + extent.dx > width:
            rows.append([])
        rows[-1].append((group, extent))
    heights = [max(box.dy for _, box in row) for row in rows]
    top += 0 if taken else sum(heights)
    for row, height in zip(rows, heights, strict=True):
        x = left
        for group, extent in row:
            y = top - (height + extent.dy) / 2
            for one in group:
                yield Structure(
                    one.tank, one.footprint._replace(x=one.footprint.x + x, y=one.footprint.y + y), site, one.turned
                )
            x += extent.dx + site.clearance
        top -= height


def _group_at_origin(tank: DrawnTank, site: Site) -> list[Structure]:
    """A group on its own, with its lower left corner at the origin."""
    first = boxes(tank.spec.model_copy(update={"x": (0.0,), "y": (0.0,), "turned": False}), site)[0]
    if not tank.round:
        turned = first.dy > 1.5 * first.dx and tank.sizes.count > 4
        return [Structure(tank, Box(0, 0, first.dy, first.dx) if turned else first, site, turned)]
    count = tank.sizes.count
    rows = 1 if count < 4 else max(2, math.floor(math.sqrt(count / 2)))
    places = (divmod(number, rows) for number in range(count))
    return [Structure(tank, first._replace(x=i * first.dx, y=(rows - 1 - j) * first.dy), site) for i, j in places]
