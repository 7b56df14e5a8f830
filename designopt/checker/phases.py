"""A plant as it stands in each of its phases, and the findings on those before the last."""

from collections.abc import Callable, Iterator, Sequence

from designopt.checker.results import Finding, Result, Status, every_finding
from designopt.spec.flows import Flows
from designopt.spec.phases import averages
from designopt.spec.plant import Plant
from designopt.spec.stage import Stage
from designopt.spec.tanks import Tank
from designopt.units import kinds, show

_STATUS: dict[str, Status] = {"pass": "pass", "fail": "fail", "incomplete": "unknown"}


def plants_by_phase(plant: Plant) -> dict[int, Plant]:
    """By the year of each phase: a plant with no phases, that phase's flows and the tanks built by then."""
    if not plant.phases:
        return {}
    assert plant.flow
    served = averages(plant.phases, plant.flow)
    return {one.year: standing(plant, one.year, flow) for one, flow in zip(plant.phases, served, strict=True)}


def standing(plant: Plant, year: int, average: float) -> Plant:
    """The tanks that stand in a year, at this average flow [m3/s] of the plant.

    The site's limits are left out, since what fits in the end fits before.
    """
    assert plant.flow
    share = average / plant.flow.average
    changes = {
        "phases": (),
        "flow": in_proportion(plant.flow, share),
        "stages": tuple(_stage_in(year, stage, plant.flows_of(stage), share) for stage in plant.stages),
        "site": plant.site.model_copy(update=dict.fromkeys(("max_footprint", "length", "width"))),
    }
    return plant.model_copy(update=changes)


def years_built(tank: Tank, plant: Plant) -> list[int]:
    """The year of each tank of a group; empty for tanks that exist, or in a plant with no phases."""
    if not tank.new or not plant.phases:
        return []
    years = list(tank.phase) or [plant.phases[0].year]
    return (years + years[-1:] * tank.count)[: tank.count]


def has_peak_by_formula(flows: Flows) -> bool:
    """Whether the peak factor follows from the population, and so is higher for fewer people."""
    return bool(flows.population and isinstance(flows.population.sewerage.peaking, str))


def in_proportion(flows: Flows, share: float) -> Flows:
    """Every flow times the share, but a peak factor by formula is that of the fewer people who give that flow."""
    if share == 1:
        return flows
    changes: dict[str, float | None] = {name: share * flow for name, flow in flows.given().items()}
    if flows.peak_factor is not None:
        changes["peak_hour"] = None
    population = flows.population
    if population and has_peak_by_formula(flows):
        sewerage, average = population.sewerage, share * flows.average
        people = max((average - sewerage.average(0)) / sewerage.per_capita, 1)
        on_the_way = [fewer for fewer in population.by_year().values() if fewer < people]  # a factor may fall in steps
        factor = max(sewerage.peak_hour(one) or 0 for one in (people, *on_the_way)) / sewerage.average(people)
        # The flows must stay in order, so those above and below the peak hour bound it and are raised to it.
        lesser = (share * flow for name, flow in flows.given().items() if name not in ("peak_hour", "peak_instant"))
        peak = max(factor * average, *lesser)
        changes["peak_factor"] = peak / average
        if flows.peak_instant:
            changes["peak_instant"] = max(share * flows.peak_instant, peak)
    return flows.model_copy(update=changes | {"population": None})


def _stage_in(year: int, stage: Stage, design_flows: Flows, share: float) -> Stage:
    named = zip(stage.tanks, stage.tank_names, strict=True)
    tanks = (_built_by(year, tank.model_copy(update={"name": name})) for tank, name in named)
    changes: dict[str, object] = {"tanks": tuple(tank for tank in tanks if tank.count > 0)}
    if stage.flow:
        changes["flow"] = in_proportion(stage.flow, share)
    test = stage.hydraulics
    if test and test.time is not None and not test.flow:  # a tracer test was run at one flow, whatever the phase
        tested = design_flows.named(test.flow_name or "average")
        changes["hydraulics"] = test.model_copy(update={"flow": tested, "flow_name": None})
    return stage.model_copy(update=changes)


def _built_by(year: int, tank: Tank) -> Tank:
    later = sum(built > year for built in tank.phase) * (tank.count if len(tank.phase) == 1 else 1)
    if not later:
        return tank
    return tank.model_copy(update={"count": tank.count - later, "x": None, "y": None, "phase": ()})


def phase_findings(plant: Plant, check: Callable[[Plant], Result]) -> Iterator[Finding]:
    """`phase/YEAR` for each phase but the last, which is the plant itself: the verdict of its own check."""
    for year, then in list(plants_by_phase(plant).items())[:-1]:
        assert then.flow
        result = check(then)
        binding = [one for one in every_finding(result) if one.enforced(plant.enforce) and one.status != "waived"]
        waived = list(_waived(result))
        yield Finding(
            rule=f"phase/{year}",
            title=f"The tanks of {year} serve {show(then.flow.average, kinds.FLOW, plant.units)}",
            clause="spec",
            level="shall",
            status="waived" if waived and result.verdict == "pass" else _STATUS[result.verdict],
            utilization=max((one.utilization for one in binding if one.utilization is not None), default=None),
            missing=tuple(dict.fromkeys(key for one in binding if one.status == "unknown" for key in one.missing)),
            waiver="; ".join(dict.fromkeys(one.waiver for one in every_finding(result) if one.waiver)) or None,
            note=" ".join([*_shortfalls(result), *waived]) or "Every enforced limit and target holds in this phase.",
        )


def _shortfalls(result: Result) -> Iterator[str]:
    """A sentence for each thing that keeps a phase from passing."""
    for stage in result.stages:
        own = list(_not_met(stage.name, stage.findings, result.plant))
        if not stage.tanks:
            yield f"{stage.name} has no tanks yet."
        elif stage.verdict != "pass":
            yield from own or [f"{stage.name}: no enforced limit or target applies."]
    yield from _not_met("The plant", result.findings, result.plant)


def _waived(result: Result) -> Iterator[str]:
    """A sentence for each waiver that a phase leans on, which the last phase may not need and so would not show."""
    for stage in result.stages:
        for one in (one for one in stage.findings if one.status == "waived"):
            yield f"{stage.name}: {one.rule} is broken{_figures(one, result.plant)}, and waived ({one.waiver})."


def _figures(finding: Finding, plant: Plant) -> str:
    def shown(value: float) -> str:
        return show(finding.kind.from_json(value), finding.kind, plant.units, 5)

    sides = (("at least", finding.min), ("at most", finding.max))
    limits = " and ".join(f"{words} {shown(limit)}" for words, limit in sides if limit is not None)
    return f", with {shown(finding.value)} for {limits}" if finding.value is not None and limits else ""


def _not_met(subject: str, findings: Sequence[Finding], plant: Plant) -> Iterator[str]:
    for one in findings:
        if one.status == "unknown" and one.enforced(plant.enforce):
            yield f"{subject}: {one.rule} cannot be shown to hold."
        elif one.status == "fail":
            yield f"{subject}: {one.rule} fails{_figures(one, plant)}."


def phase_assumptions(plant: Plant) -> Iterator[str]:
    """What the check of the phases takes for granted."""
    if len(plant.phases) < 2:
        return
    assert plant.flow
    peak = "; the peak factor is that of its own population" if has_peak_by_formula(plant.flow) else ""
    yield f"In each phase the other flows keep their proportion to the average{peak} (phase)"
    if any(phase.average is None for phase in plant.phases[:-1]):
        yield "A phase that gives no average serves the forecast until the next is built (phase.average)"
    for stage in plant.stages:
        if stage.return_flow:
            yield f"{stage.name}: the return flow is the same in every phase; return_ratio would follow the flow"
        if any(tank.new and not tank.phase for tank in stage.tanks):
            yield f"{stage.name}: new tanks that name no phase are built in {plant.phases[0].year} (tanks.phase)"


def last_phase_only(plant: Plant) -> Iterator[str]:
    """What a study of the finished plant must say where there are earlier phases."""
    if len(plant.phases) > 1:
        yield f"the tanks are all those that stand from {plant.phases[-1].year}; earlier phases are left out (phase)"


def opening_warnings(plant: Plant, check: Callable[[Plant], Result]) -> Iterator[str]:
    """The limits that a phase breaks in its first year, when its tanks all stand and the flow has yet to grow."""
    for year, average in _opening_flows(plant).items():
        first = check(standing(plant, year, average))
        for stage in first.stages:
            broken = [one.rule for one in stage.findings if one.status == "fail"]
            if broken:
                flow = show(average, kinds.FLOW, plant.units)
                yield (
                    f"{stage.name}: in {year}, at {flow} and with every tank in service, it breaks "
                    f"{', '.join(broken)}; leave tanks idle until the flow has grown"
                )


def _opening_flows(plant: Plant) -> dict[int, float]:
    """The average flow [m3/s] as each phase opens: all that the one before served, or for the first the forecast's."""
    if not plant.phases or not plant.flow:
        return {}
    served, first = averages(plant.phases, plant.flow), plant.phases[0].year
    flows = {phase.year: flow for phase, flow in zip(plant.phases[1:], served, strict=False)}
    population = plant.flow.population
    if population and population.forecast and population.forecast.census_years[-1] <= first:
        people = population.forecast.people_in(min(first, population.forecast.year))
        return {first: min(population.sewerage.average(people), served[0])} | flows
    return flows
