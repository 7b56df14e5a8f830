"""Results of a filter: its bed, its wash and its run."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from designopt.arrays import Array, above
from designopt.charts import Axis, Chart
from designopt.processes.describing import curve, judged_case, unless_missing
from designopt.processes.filtration import bed, profiles, wash
from designopt.processes.sheet import Sheet
from designopt.rules.catalogue import BUILT_IN
from designopt.rules.missing import Missing
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.settling.filter_bed import TRUSTED_EXPANSION
from designopt.spec.filtration import FILTER_RATE
from designopt.units import kinds

_CHART_POINTS = 121
_SHORT_RUN = 4 * 3600  # s; a shorter run only prompts a warning


def describe(tanks: StageTanks, sheet: Sheet) -> None:
    """Writes the sections `filter`, `run` and `profiles`, as far as the data go."""
    parts: tuple[Callable[[OperatingPoint, Sheet], None], ...] = (
        _rates,
        _bed,
        _clean_layers,
        _wash,
        _fluidization,
        _recovery,
        _feed,
        _ends,
        _run,
        profiles.describe,
    )
    for part in parts:
        with unless_missing(tanks):
            part(tanks.busiest(), sheet)
    if tanks.stage.run:
        _lacking(tanks.at(), sheet, "run_time", "the run")
    if tanks.stage.backwash:
        _lacking(tanks.at(), sheet, "bed_expansion", "the bed's expansion")
        if tanks.stage.backwash.duration:
            _lacking(tanks.at(), sheet, "water_recovery", "the water recovered")
    if tanks.stage.process != "slow_sand" and any(layer.uniformity_coefficient for layer in tanks.stage.media):
        _lacking(tanks.at(), sheet, "wash_rate_needed", "the wash rate that the grains need")


def _lacking(at: OperatingPoint, sheet: Sheet, name: str, what: str) -> None:
    try:
        at[name]
    except Missing as missing:
        sheet.warn(f"{what} cannot be worked out without {', '.join(missing.keys)}")


def _rates(at: OperatingPoint, sheet: Sheet) -> None:
    sheet.add("filter", "filtration_rate", "Filtration rate at average flow", at["filtration_rate"], FILTER_RATE)
    if at["count"] < 2:
        sheet.warn("there is only one filter, so none runs while it is washed")
        return
    outages = at.tanks.outages(LoadCase(out_of_service=1))
    rate = max(at.tanks.busiest(case)["filtration_rate"] for case in outages)
    sheet.add("filter", "filtration_rate_one_out", "Filtration rate with one filter out", rate, FILTER_RATE)


def _bed(at: OperatingPoint, sheet: Sheet) -> None:
    sheet.add_quantity("filter", at, "media_depth")
    for material in ("sand", "anthracite"):
        if len({f"{medium.diameter:.5g}" for medium in bed.media(at.tanks) if medium.material == material}) > 1:
            fix = "give the one effective size of that material"
            sheet.warn(f"the layers of {material} differ in size, so limits on {material}_size are unknown; {fix}")


def _clean_layers(at: OperatingPoint, sheet: Sheet) -> None:
    losses, method = bed.layer_head_losses(at), BUILT_IN["clean_head_loss"].method.removeprefix("Σ ")
    sheet.add("filter", "layer_head_loss", "Clean head loss of each layer, top first", losses, kinds.LENGTH, method)


def _wash(at: OperatingPoint, sheet: Sheet) -> None:
    sheet.add_quantity("filter", at, "backwash_rate")
    flow = max(each["backwash_flow"] for each in at.tanks.each())
    sheet.add("filter", "backwash_flow", "Backwash flow to the largest filter", flow, kinds.FLOW, "rate × area")
    shares = wash.expansions(at.tanks, at["temperature"])
    sheet.add("filter", "layer_expansion", "Expansion of each layer, top first", shares, kinds.FRACTION)
    sheet.add_quantity("filter", at, "bed_expansion")
    if at.plant.water.max_temperature is not None:
        sheet.add_quantity("filter", at, "least_bed_expansion")
    if at.stage.backwash and at.stage.backwash.air_scour_rate:
        sheet.add_quantity("filter", at, "air_scour_rate")
    for number, share in enumerate(shares, 1):
        if share == 0:
            sheet.warn(f"the backwash does not lift layer {number}, so water alone will not clean it")
        elif share > TRUSTED_EXPANSION:
            shown, most = (at.tanks.show(value, kinds.FRACTION, 3) for value in (share, TRUSTED_EXPANSION))
            sheet.warn(f"the backwash expands layer {number} by {shown}; the formula is only a guide beyond {most}")


def _fluidization(at: OperatingPoint, sheet: Sheet) -> None:
    if at.stage.process == "slow_sand":
        return
    sizes = [diameter for diameter, _ in wash.coarse_grains(at.tanks)]
    sheet.add("filter", "layer_d90", "d90 of each layer, top first", sizes, kinds.PARTICLE_SIZE, "d10 × UC^1.67")
    cold = max(wash.fluidization_velocities(at.tanks, at["temperature"]))
    where = f"at {at.tanks.show(at['temperature'], kinds.TEMPERATURE)}"
    sheet.add(
        "filter",
        "coldest_fluidization_velocity",
        "Minimum fluidization, in the coldest water",
        cold,
        FILTER_RATE,
        where,
    )
    sheet.add_quantity("filter", at, "fluidization_velocity")
    needed, working = wash.wash_factor(at) * cold, f"{wash.wash_factor(at):g} × minimum fluidization {where}"
    sheet.add(
        "filter", "coldest_wash_rate_needed", "Wash rate needed in the coldest water", needed, FILTER_RATE, working
    )
    sheet.add_quantity("filter", at, "wash_rate_needed")
    keys = at.stage.backwash
    if keys and not (keys.air_scour_rate or keys.fluidization_factor) and above(at["wash_rate_needed"], keys.rate):
        shown = at.tanks.show(at["wash_rate_needed"], FILTER_RATE, 3)
        sheet.warn(f"the backwash is below the {shown} that the coarse grains need in the warmest water")


def _recovery(at: OperatingPoint, sheet: Sheet) -> None:
    if at.stage.backwash and (at.stage.backwash.duration or at.stage.backwash.interval):
        sheet.add_quantity("filter", at, "run_volume")
        with unless_missing(at.tanks):
            sheet.add_quantity("filter", at, "water_recovery")


def _feed(at: OperatingPoint, sheet: Sheet) -> None:
    """influent_tss is not carried from stage to stage, so it can understate what the stage before lets through."""
    if not at.stage.run or not (before := at.tanks.before()) or not before.groups:
        return
    case = judged_case(at.tanks)
    if above(passed := before.at(case).blended("effluent_tss"), at["influent_tss"]):
        shown = at.tanks.show(passed, kinds.CONCENTRATION, 3)
        sheet.warn(f"the stage before lets {shown} through at {case}, more than influent_tss, so runs are overstated")


def _ends(at: OperatingPoint, sheet: Sheet) -> None:
    """Either end is given without the other's data, though the run's length needs both."""
    with unless_missing(at.tanks):
        time = bed.time_to_breakthrough(at)
        method = "∂C/∂x = −λ₀·(1 − σ/σu)·C and v·∂C/∂x = −∂σ/∂t, until C reaches max_effluent_tss"
        sheet.add("run", "time_to_breakthrough", "Time to breakthrough", time, kinds.TIME, method)
        at.assume("a run starts clean, at a steady rate and influent, with no ripening and no detachment")
        at.assume("the media's filter_coefficient and capacity hold at every filtration rate")
        if time > 0 and bed.run_limit("max_effluent_tss", at) > bed.SPENT * at["influent_tss"]:
            spent = at.tanks.show(bed.SPENT, kinds.FRACTION)
            sheet.warn(f"max_effluent_tss allows the influent itself, so breakthrough is taken at {spent} passing")
    time = bed.time_to_head_loss(at)
    method = "clean head loss + Σ head_loss_per_deposit × solids held, until it reaches max_head_loss"
    if math.isinf(time):
        method = "a full bed stays within max_head_loss"
    sheet.add("run", "time_to_head_loss", "Time to the head-loss limit", time, kinds.TIME, method)


def _run(at: OperatingPoint, sheet: Sheet) -> None:
    time = at["run_time"]
    load = time * bed.solids_flux(at)
    end = bed.filter_run(at).after(load)
    first = "breakthrough" if time == bed.time_to_breakthrough(at) else "head_loss"
    sheet.add("run", "run_time", "Run time at average flow", time, kinds.TIME, "the shorter of the two")
    sheet.add("run", "ended_by", "The run is ended by", first)
    sheet.add("run", "final_effluent_tss", "Effluent at the end", end.passing * at["influent_tss"], kinds.CONCENTRATION)
    sheet.add("run", "final_head_loss", "Head loss at the end", at["clean_head_loss"] + end.head_loss, kinds.LENGTH)
    if 0 < time < _SHORT_RUN:
        shown = at.tanks.show(time, kinds.TIME, 2)
        sheet.warn(f"a run lasts only {shown}, so washing takes much of the time and the water; set target.run_time")
    if load > 0:
        mean = end.passed / load * at["influent_tss"]
        sheet.add("run", "mean_effluent_tss", "Mean effluent over the run", mean, kinds.CONCENTRATION)
        filled = np.divide(end.deposits, [layer.depth * layer.capacity for layer in bed.filter_run(at).slices])
        sheet.add("run", "capacity_used", "Capacity used in each layer, top first", filled, kinds.FRACTION)


def charts(tanks: StageTanks) -> Iterator[Chart]:
    """The effluent and the head loss through a run, and the bed against depth."""
    if not tanks.stage.run or not tanks.groups:
        return
    at = tanks.busiest()
    try:
        end = at["run_time"]
    except Missing:
        return
    if not end > 0:
        return
    later = max(bed.time_to_breakthrough(at), bed.time_to_head_loss(at))
    times = np.linspace(0, 1.15 * min(later, 2 * end), _CHART_POINTS)
    state = bed.filter_run(at).after(np.append(times, end) * bed.solids_flux(at))
    effluent, head_loss = state.passing * at["influent_tss"], at["clean_head_loss"] + state.head_loss
    yield _against_time(at, Axis("Effluent solids", kinds.CONCENTRATION), times, effluent, "max_effluent_tss")
    yield _against_time(at, Axis("Head loss", kinds.LENGTH), times, head_loss, "max_head_loss")
    yield from profiles.charts(at)


def _against_time(at: OperatingPoint, axis: Axis, times: Array, values: Array, limit: str) -> Chart:
    """The last of the values is that at the end of the run."""
    curves = (
        curve(axis.title, times, values[:-1]),
        curve("Limit", [0, times[-1]], [bed.run_limit(limit, at)] * 2, "limit"),
        curve("End of the run", at["run_time"], values[-1], "design_point"),
    )
    caption = f"At {at.tanks.show(at['filtration_rate'], FILTER_RATE, 3)}: average flow, with every filter in service."
    return Chart(f"{axis.title} through a filter run", Axis("Time", kinds.TIME), axis, curves, caption)
