"""The hydraulic profile of a tank at peak flow with a tank out, from its launder back to its inlet.

Levels are above the launder's floor, or above the weir's crest where no launder is described. The basin loses nothing.
"""

from designopt.arrays import above
from designopt.processes.describing import unless_missing
from designopt.processes.limits import peak_case
from designopt.processes.parts.figures import GroupSheet
from designopt.rules.operating_point import OperatingPoint
from designopt.settling import conduits
from designopt.units import kinds

FREE_FALL = 0.1  # m that is left below the notches, so that they fall freely
_SECTION = "profile"
_INLET = (
    ("ports", "port_head_loss", "ports_level", "Level before the ports"),
    ("inlet_pipe", "inlet_pipe_head_loss", "pipe_level", "Level before the inlet pipe"),
)


def describe(sheet: GroupSheet, group: OperatingPoint) -> None:
    """Writes the profile of a group that describes any part on the water's way, in a stage with weirs."""
    parts = getattr(group.group.fittings, "parts", {})
    if not group.stage.has_weirs or parts.keys().isdisjoint(("launder", "notches", "ports", "inlet_pipe")):
        return
    at = hardest_case(group)
    sheet.add(_SECTION, "basis", "Hydraulic profile at", str(at.case))
    sheet.add_known(_SECTION, at, "tank_flow")
    level = _through_the_outlet(sheet, at)
    sheet.add_known(_SECTION, at, "feed_well_velocity", "port_velocity", "inlet_pipe_velocity")
    losses = [level - (max(at["launder_depth"], at["launder_water_depth"]) if "launder" in parts else 0)]
    for key, loss, name, title in _INLET:
        if key not in parts:
            continue
        with unless_missing(at.tanks):
            losses.append(at[loss])
            level = level + at[loss]
            sheet.add_known(_SECTION, at, loss)
            sheet.add(_SECTION, name, title, level, kinds.LENGTH, f"the level after it + {loss}")
            continue
        sheet.warn("the hydraulic profile stops at the tank, since its inlet takes a return_flow that is not given")
        return
    if "launder" in parts:
        terms = [at["launder_water_depth"], FREE_FALL, *losses]
        numbers = " + ".join(at.tanks.show(term, kinds.LENGTH) for term in terms)
        working = f"launder_water_depth + a free fall + the heads above = {numbers}"
        sheet.add(_SECTION, "head_needed", "Least head from inlet to launder floor", sum(terms), kinds.LENGTH, working)


def hardest_case(group: OperatingPoint) -> OperatingPoint:
    """The group at peak flow, with whichever other tank out sends it the most. A stage's only tank stays in."""
    tanks, peak = group.tanks, peak_case(group.tanks)
    points = (tanks.at(case, group.index) for case in tanks.outages(peak._replace(out_of_service=1)))
    running = [at for at in points if at.running > 0]
    return max(running, key=lambda at: at["tank_flow"], default=tanks.at(peak, group.index))


def _through_the_outlet(sheet: GroupSheet, at: OperatingPoint) -> float:
    """Writes the launder and the weir, and gives the level in the tank [m]."""
    parts, level = getattr(at.group.fittings, "parts", {}), 0.0
    # With all tanks in service these are doubts. With one out they are only at the flow that a rule asks for.
    only_with_one_out = f"at {at.case}, " if at.case.out_of_service else ""
    if "launder" in parts:
        sheet.add_known(_SECTION, at, "launder_velocity", "launder_water_depth", "launder_fall")
        level = max(at["launder_depth"], at["launder_water_depth"])
        if only_with_one_out and above(at["launder_water_depth"], at["launder_depth"]):
            sheet.warn(f"{only_with_one_out}the launder drowns the weir, so the profile's levels are approximate")
    if "notches" in parts:
        head = at["notch_head"]
        sheet.add_known(_SECTION, at, "notch_head")
        if only_with_one_out and above(head, at["notch_depth"]):
            sheet.warn(f"{only_with_one_out}the notches are overtopped, so the profile's levels are approximate")
    else:
        head = conduits.crest_head(flow=at["tank_flow"], length=at["weir_length"])
        at.assume(f"in its hydraulic profile, {at.group.name} has a straight, sharp weir (notches)")
        working = "(tank_flow / (1.84 × weir_length))^(2/3), in metres and seconds"
        sheet.add(_SECTION, "crest_head", "Head on the weir", head, kinds.PART_SIZE, working)
    datum = "the launder's floor" if "launder" in parts else "the weir's crest"
    sheet.add(_SECTION, "tank_level", "Level in the tank", level + head, kinds.LENGTH, f"above {datum}")
    return float(level + head)
