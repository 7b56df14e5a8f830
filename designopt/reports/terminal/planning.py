"""A population's flows, the years in which the stages fill, and a sweep."""

from designopt.checker.results import Result, Sweep, SweepPoint
from designopt.reports.measures import percent
from designopt.reports.planning import (
    governing,
    key_title,
    key_values,
    letters_of,
    rows_of,
    share_text,
    tally,
    year_text,
)
from designopt.reports.terminal.page import Page
from designopt.reports.terminal.verdict import rating_text
from designopt.units import System, kinds, show

_MOST_COLUMNS = 12  # that have room for a figure each


def write_planning(page: Page, result: Result) -> None:
    """Writes whichever of the three the result has."""
    _write_populations(page, result)
    _write_years(page, result)
    if result.sweep:
        sweep, system = result.sweep, result.plant.units
        name_stage = sweep.stage is None and len(result.stages) > 1
        page.heading(f"Sweep of {sweep.stage or 'the plant'}, {tally(sweep)}")
        (_write_line if len(sweep.keys) == 1 else _write_grid)(page, sweep, system, name_stage)
        _write_ratings(page, sweep, system)


def _write_populations(page: Page, result: Result) -> None:
    plant = result.plant
    for name, flows in [("", plant.flow), *((f" of {stage.name}", stage.flow) for stage in plant.stages)]:
        if flows is None or flows.population is None:
            continue
        people, forecast, sewerage = flows.population.people, flows.population.forecast, flows.population.sewerage
        when = f" in {forecast.year}, by {forecast.method} growth," if forecast else ""
        factor = sewerage.factor(people)
        peak = f", with a peak factor of {factor:.4g} on their sewage" if factor else ""
        average = show(sewerage.average(people), kinds.FLOW, plant.units)
        page.heading(f"Population{name}")
        page.say(f"{people:,.0f} people{when} make the average flow {average}{peak}.", 2)


def _write_years(page: Page, result: Result) -> None:
    growths = [
        (stage.name, stage.capacity.growth) for stage in result.stages if stage.capacity and stage.capacity.growth
    ]
    if growths:
        page.heading("The year in which each stage reaches a share of its capacity")
        rows = [[name, *(year_text(growth, one) for one in growth.reached)] for name, growth in growths]
        page.table(["", *map(share_text, growths[0][1].reached)], rows, right=range(1, len(rows[0])))


def _used(point: SweepPoint) -> str:
    return "" if point.utilization is None else percent(point.utilization)


def _write_line(page: Page, sweep: Sweep, system: System, name_stage: bool) -> None:
    (key,) = sweep.keys
    rows = [
        [point.verdict, value, _used(point), governing(point.stage, point.rule, name_stage)]
        for value, point in zip(key_values(key, system), sweep.points, strict=True)
    ]
    page.table(["", key_title(key, system), "Used", "Governing limit"], rows, right=(1, 2))


def _write_grid(page: Page, sweep: Sweep, system: System, name_stage: bool) -> None:
    down, across = sweep.keys
    letters, columns = letters_of(sweep, name_stage), key_values(across, system)

    def letter(point: SweepPoint) -> str:
        return letters[governing(point.stage, point.rule, name_stage)]

    def figure(point: SweepPoint) -> str:
        mark = {"pass": "", "fail": "x", "incomplete": "?"}[point.verdict]
        return f"{mark}{_used(point).removesuffix(' %')} {letter(point)}"

    def mark(point: SweepPoint) -> str:
        return {"pass": ".", "fail": letter(point), "incomplete": "?"}[point.verdict]

    rows = zip(key_values(down, system), rows_of(sweep), strict=True)
    page.say(f"{key_title(down, system)} down, {key_title(across, system)} across", 2)
    if len(columns) <= _MOST_COLUMNS:
        table = [[value, *map(figure, points)] for value, points in rows]
        page.table(["", *columns], table, right=range(len(columns) + 1))
        legend = "Each is the % used of the governing limit; x fails, and ? is incomplete."
    else:
        table = [[value, "".join(map(mark, points))] for value, points in rows]
        page.table(["", f"{columns[0]} to {columns[-1]}"], table, right=(0,))
        legend = "A dot passes, a letter fails by that limit, and ? is incomplete. --table writes every figure."
    page.gap()
    page.say(legend, 2, "faint")
    page.table([], [[one, limit] for limit, one in letters.items()])


def _write_ratings(page: Page, sweep: Sweep, system: System) -> None:
    if sweep.ratings:
        values = key_values(sweep.keys[0], system)
        rows = [[value, rating_text(rating, system)] for value, rating in zip(values, sweep.ratings, strict=True)]
        page.gap()
        page.table([key_title(sweep.keys[0], system), "Capacity"], rows, right=(0,))
