"""The ground that tanks take, and the site's limits on it."""

from collections.abc import Iterator, Sequence

import numpy as np

from designopt.arrays import Value, at_most
from designopt.checker.results import Finding, plain
from designopt.plot import SLACK, Box
from designopt.rules.operating_point import StageTanks, TankGroup
from designopt.spec.plant import Plant
from designopt.spec.site import Site
from designopt.spec.tanks import Tank
from designopt.units import kinds

FOOTPRINT_RULE, FOOTPRINT_TITLE = "site/footprint", "Footprint of the new tanks"
PLOT_RULE, PLOT_TITLE = "site/plot", "New tanks fit on the plot"


def structures(group: TankGroup, site: Site) -> tuple[Value, Value, Value]:
    """How many structures a group makes, and the size of one. Rectangular tanks share walls; round ones stand alone."""
    margin = 2 * site.wall + site.clearance
    if group.shape == "circular":
        return group.count, group.diameter + margin, group.diameter + margin
    return 1.0, group.length + margin, group.count * (group.width + site.wall) + (site.wall + site.clearance)


def footprint(group: TankGroup, site: Site) -> Value:
    """The ground that a group takes, with its walls and clearance [m2]."""
    number, dx, dy = structures(group, site)
    return number * dx * dy


def boxes(tank: Tank, site: Site) -> list[Box]:
    """Where a group stands, if it says. Round tanks with one corner between them stand in a row."""
    if not tank.x or not tank.y:
        return []
    number, dx, dy = map(float, structures(TankGroup.of(tank, ""), site))
    if tank.turned:
        dx, dy = dy, dx
    if len(tank.x) == number:
        return [Box(x, y, dx, dy) for x, y in zip(tank.x, tank.y, strict=True)]
    step_x, step_y = (0, dy) if tank.turned else (dx, 0)
    return [Box(tank.x[0] + i * step_x, tank.y[0] + i * step_y, dx, dy) for i in range(int(number))]


def site_findings(plant: Plant, train: Sequence[StageTanks]) -> Iterator[Finding]:
    """Whether the new tanks keep to the footprint and the plot, where the site limits them."""
    site = plant.site
    new = [(tanks, group) for tanks in train for group in tanks.groups if group.new]
    if new and site.max_footprint:
        areas = [(tanks, footprint(group, site)) for tanks, group in new]
        total = sum(area for _, area in areas)
        yield Finding(
            rule=FOOTPRINT_RULE,
            title=FOOTPRINT_TITLE,
            clause="spec",
            level="shall",
            status="pass" if at_most(total, site.max_footprint) else "fail",
            value=plain(total),
            max=plain(site.max_footprint),
            unit=kinds.AREA.json_unit,
            utilization=plain(total / site.max_footprint),
            quantity="footprint",
            note="footprint = " + " + ".join(_footprint_terms(tanks, group) for tanks, group in new),
            kind=kinds.AREA,
        )
    if new and site.plot:
        yield _plot_finding(plant, site.plot)


def _footprint_terms(tanks: StageTanks, group: TankGroup) -> str:
    number, dx, dy = structures(group, tanks.plant.site)
    return f"{number:g} × {tanks.show(dx, kinds.LENGTH, 5)} × {tanks.show(dy, kinds.LENGTH, 5)}"


def _overlap(new: Sequence[Box], old: Sequence[Box]) -> bool:
    every = np.array([*new, *old]).reshape(-1, 4).T
    low, high = every[:2], every[:2] + every[2:]
    for index in range(len(new)):
        shared = np.minimum(high[:, index + 1 :], high[:, [index]]) - np.maximum(low[:, index + 1 :], low[:, [index]])
        if (shared > SLACK).all(axis=0).any():
            return True
    return False


def _plot_finding(plant: Plant, plot: tuple[float, float]) -> Finding:
    tanks = [tank for stage in plant.stages for tank in stage.tanks]
    new = [box for tank in tanks if tank.new for box in boxes(tank, plant.site)]
    old = [box for tank in tanks if not tank.new for box in boxes(tank, plant.site)]
    finding = Finding(rule=PLOT_RULE, title=PLOT_TITLE, clause="spec", level="shall", status="fail")
    if not all(box.inside(*plot) for box in new):
        return finding.model_copy(update={"note": "A structure, with its walls and clearance, reaches past the plot."})
    if _overlap(new, old):
        return finding.model_copy(update={"note": "Two structures, with their walls and clearance, overlap."})
    if any(tank.new and not tank.x for tank in tanks):
        return finding.model_copy(update={"status": "unknown", "missing": ("stage.tanks.x", "stage.tanks.y")})
    return finding.model_copy(
        update={"status": "pass", "note": "Every structure is inside the plot, and none overlap."}
    )
