"""The site plan, and a plan and section of each kind of tank."""

from collections.abc import Iterator

from designopt.reports.content.context import Context
from designopt.reports.document import Block, Picture
from designopt.reports.graphics.profile_sheet import draw_profile
from designopt.reports.graphics.site import SitePlan, site_plan
from designopt.reports.graphics.site_sheet import draw_site
from designopt.reports.graphics.tank import DrawnTank
from designopt.reports.graphics.tank_sheet import draw_tank
from designopt.reports.graphics.weir_sheet import draw_weir
from designopt.reports.measures import counted
from designopt.units import kinds, show


def blocks(context: Context) -> Iterator[Block]:
    """The site plan, and for each group of tanks its plan and section, its weir and its hydraulic profile."""
    if not context.tanks or not context.abridged:
        return
    plan = site_plan(context.result)
    title = "Site plan" if plan.placed else "Site plan, schematic"
    yield Picture(title, draw_site(plan, context.system), _site_caption(context, plan))
    for tank in context.tanks:
        name = f"{tank.stage.name}, {tank.sizes.name}" if len(tank.stage.tanks) > 1 else tank.stage.name
        sketch = draw_tank(tank, context.plant.site.wall, context.system)
        yield Picture(f"{tank.mark}, {name}", sketch, _tank_caption(tank))
        if tank.spec.notches or tank.spec.launder:
            caption = "Each to a scale of its own. Water levels are those of the hydraulic profile."
            yield Picture(f"{tank.mark}, weir and launder", draw_weir(tank, context.system), caption)
        if tank.results("profile"):
            yield Picture(f"{tank.mark}, hydraulic profile", draw_profile(tank, context.system), _profile_caption(tank))


def _site_caption(context: Context, plan: SitePlan) -> str:
    site, system = context.plant.site, context.system
    wall, clearance = (show(length, kinds.LENGTH, system) for length in (site.wall, site.clearance))
    extent = "along the plot" if plan.plot else "over the walls"
    spacing = f"dimensioned {extent}, with walls {wall} thick and a clearance of {clearance}"
    if not plan.placed:
        return (
            f"Tanks are to scale, {spacing}. They are set out in the order of flow: this is not a layout of the site."
        )
    caption = f"To scale, {spacing}."
    if plan.schematic:
        caption += f" No position is given for {', '.join(plan.schematic_marks)}, set out schematically below the rest."
    return caption


def _profile_caption(tank: DrawnTank) -> str:
    datum = "the launder's floor" if tank.spec.launder else "the weir's crest"
    caption = f"At {tank.results('profile')['basis'].value}. Levels are to scale above {datum}; lengths are not."
    left_out = [
        name for key, name in (("inlet_pipe", "inlet pipe"), ("launder", "launder")) if key not in tank.spec.parts
    ]
    return f"{caption} No {' or '.join(left_out)} is described." if left_out else caption


def _tank_caption(tank: DrawnTank) -> str:
    count = tank.sizes.count
    caption = f"One of {counted(count, f'{tank.age} tank')}." if count > 1 else f"One {tank.age} tank."
    if not tank.spec.in_service:
        caption += " Out of service."
    measured = "Inside dimensions and the parts that are described" if tank.spec.parts else "Inside dimensions"
    caption += f" {measured} are to scale; walls and the arrangement of fittings are indicative."
    return caption if tank.weirs.complete else f"{caption} The weir is longer than the launders drawn."
