"""The working from censuses to a population, and from that to the design flows."""

from collections.abc import Iterator

from designopt.charts import Axis, Chart, Curve
from designopt.reports.content.context import NOTHING, Context
from designopt.reports.document import Block, Cell, Column, Heading, Picture, Table
from designopt.reports.graphics.chart import draw_chart
from designopt.spec.population import METHODS, PER_CAPITA, Forecast, Population
from designopt.units import kinds, show, show_number

_WORKED = (Column("Result", 1.5), Column("Working", 3.6), Column("Value", 1.2, numeric=True))
_PEAK_FORMULAS = {
    "harmon": "Harmon: (18 + √p) / (4 + √p) = (18 + √{p}) / (4 + √{p})",
    "babbitt": "Babbitt: 5 / p^0.2, with p at most 1,000; p = {p}",
    "cpheeo": "CPHEEO: 3 up to p = 20, 2.5 to 50, 2.25 to 750, and then 2; p = {p}",
}
_DIGITS = 5


def blocks(context: Context) -> Iterator[Block]:
    """For the plant, and for each stage with a population of its own, the forecast and the flows."""
    plant = context.plant
    for name, flows in [(None, plant.flow), *((stage.name, stage.flow) for stage in plant.stages)]:
        if flows is None or flows.population is None:
            continue
        if name:
            yield Heading(name)
        forecast = flows.population.forecast
        if forecast:
            yield _censuses(forecast)
            yield Table(
                f"Population in {forecast.year}, by {forecast.method} growth",
                _WORKED,
                list(_forecast(forecast)),
                records=True,
            )
            chart = _chart(forecast)
            yield Picture(chart.title, draw_chart(chart, context.system), chart.caption)
        note = "p is the population in thousands." if isinstance(flows.population.sewerage.peaking, str) else ""
        yield Table("Design flows", _WORKED, list(_flows(context, flows.population)), note, records=True)


def _people(count: float) -> Cell:
    return Cell(f"{count:,.0f}", number=count)


def _number(value: float) -> str:
    """As a term of a formula."""
    text = show_number(abs(value), 7)
    return f"(−{text})" if value < 0 else text


def _censuses(forecast: Forecast) -> Table:
    censuses = forecast.censuses
    increases = [NOTHING, *map(_people, censuses.increases)]
    rates = [NOTHING, *(Cell(show(rate, kinds.FRACTION)) for rate in censuses.rates)]
    rows = [
        [Cell(str(year)), _people(people), increase, rate]
        for year, people, increase, rate in zip(censuses.years, censuses.people, increases, rates, strict=True)
    ]
    columns = [Column("Year"), *(Column(title, numeric=True) for title in ("People", "Increase", "Growth"))]
    return Table("Censuses", columns, rows)


def _row(title: str, working: str, value: float) -> list[Cell]:
    return [Cell(title), Cell(working), Cell(show_number(value, 7), number=value)]


def _forecast(forecast: Forecast) -> Iterator[list[Cell]]:
    censuses, intervals = forecast.censuses, len(forecast.census) - 1
    first, last = _number(censuses.people[0]), _number(censuses.people[-1])
    ahead = censuses.intervals_to(forecast.year)
    n, x, y = _number(ahead), _number(censuses.mean_increase), _number(censuses.mean_increment)
    yield _row("Intervals ahead, n", f"({forecast.year} − {censuses.years[-1]}) / {censuses.interval}", ahead)
    if forecast.method == "geometric":
        if censuses.always_grew:
            rates = " × ".join(show_number(rate, _DIGITS) for rate in censuses.rates)
            working = f"geometric mean: ({rates})^(1/{intervals})"
        else:
            working = f"compound rate: ({last} / {first})^(1/{intervals}) − 1"
        yield _row("Growth an interval, r", working, censuses.mean_rate)
        working = f"P₀ (1 + r)^n = {last} × (1 + {_number(censuses.mean_rate)})^{n}"
    else:
        yield _row("Mean increase, x", f"({last} − {first}) / {intervals}", censuses.mean_increase)
        working = f"P₀ + n x = {last} + {n} × {x}"
    if forecast.method == "incremental":
        change = f"({_number(censuses.increases[-1])} − {_number(censuses.increases[0])}) / {intervals - 1}"
        yield _row("Mean change in the increase, y", change, censuses.mean_increment)
        working = f"P₀ + n x + n (n + 1) y / 2 = {last} + {n} × {x} + {n} × ({n} + 1) × {y} / 2"
    yield [Cell("Design population", style="strong"), Cell(working), _people(forecast.people_in(forecast.year))]


def _chart(forecast: Forecast) -> Chart:
    censuses = forecast.censuses
    years = range(censuses.years[-1], forecast.year + 1)
    curves = [Curve("Census", censuses.years, censuses.people, "samples")]
    for method in METHODS:
        people = [max(censuses.forecast(method, year), 0) for year in years]
        curves.append(
            Curve(method.capitalize(), years, people, "model" if method == forecast.method else "construction")
        )
    curves.append(Curve("Design population", [forecast.year], [forecast.people_in(forecast.year)], "design_point"))
    others = [
        f"{one} growth {max(censuses.forecast(one, forecast.year), 0):,.0f}"
        for one in METHODS
        if one != forecast.method
    ]
    across = Axis("Year", kinds.COUNT, span=(censuses.years[0] - 2, forecast.year + 2), calendar=True)
    caption = f"For comparison, the other forecasts for {forecast.year}: {'; '.join(others)}."
    return Chart("Population forecast", across, Axis("People", kinds.COUNT), tuple(curves), caption)


def _flows(context: Context, population: Population) -> Iterator[list[Cell]]:
    def row(title: str, working: str, flow: float) -> list[Cell]:
        return [Cell(title), Cell(working), context.cell(flow, kinds.FLOW, _DIGITS)]

    people, sewerage = population.people, population.sewerage
    sewage, industry, infiltration = (
        show(flow, kinds.FLOW, context.system, _DIGITS)
        for flow in (sewerage.sewage(people), sewerage.industry, sewerage.infiltration)
    )
    a_head = show(sewerage.per_capita, PER_CAPITA, context.system, _DIGITS)
    working = f"people × flow a head + industry = {people:,.0f} × {a_head} + {industry}"
    yield row("Sewage", working, sewerage.sewage(people))
    yield row("Average flow", f"sewage + infiltration = {sewage} + {infiltration}", sewerage.average(people))
    factor, peak = sewerage.factor(people), sewerage.peak_hour(people)
    if factor and peak:
        formula = _PEAK_FORMULAS.get(str(sewerage.peaking), "as given").format(p=show_number(people / 1000, _DIGITS))
        yield [Cell("Peak factor"), Cell(formula), context.cell(factor, kinds.NUMBER, _DIGITS)]
        working = f"peak factor × sewage + infiltration = {show_number(factor, _DIGITS)} × {sewage} + {infiltration}"
        yield row("Peak hour flow", working, peak)
    for title, (year, flow) in population.earlier_highs().items():
        working = f"the same working for the {population.by_year()[year]:,.0f} people of {year}; this is judged"
        yield row(f"Highest {title} flow", working, flow)
