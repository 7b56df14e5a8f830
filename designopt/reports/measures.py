"""Numbers as a report prints them, in the spec's units."""

import math
from collections.abc import Callable, Iterable

from designopt.checker.results import Conflict, Rating, TankResult
from designopt.units import Kind, System, kinds, readable_unit, show, show_apart

GIVEN_DIGITS = 6  # what the user wrote is echoed, not rounded
_DIGITS = 4  # significant figures of a result
_HOUR, _DAY = 3600, 86400


def size(metres: float, system: System) -> str:
    """A dimension of a tank, with all the digits that the spec is likely to have given."""
    return show(metres, kinds.LENGTH, system, GIVEN_DIGITS)


def rounded_up(value: float, kind: Kind, system: System, unit: str | None = None) -> float:
    """An SI value, raised to the last figure shown, so that a length built as printed is never short."""
    unit = readable_unit(value, kind, system) if unit is None else unit
    return _rounded(value, kind, unit, _DIGITS, lambda steps: math.ceil(steps - 1e-10 * abs(steps)))


def rounded_down(value: float, kind: Kind, system: System, unit: str | None = None, digits: int = _DIGITS) -> float:
    """An SI value, lowered to the last figure shown."""
    unit = readable_unit(value, kind, system) if unit is None else unit
    # The slack keeps 2 MGD from becoming 1.999 MGD on its way through SI.
    return _rounded(value, kind, unit, digits, lambda steps: math.floor(steps + 1e-8 * abs(steps)))


def _rounded(value: float, kind: Kind, unit_name: str, digits: int, whole: Callable[[float], int]) -> float:
    unit = kind.meaning(unit_name)
    shown = unit.from_si(value)
    step = min(1, 10.0 ** (math.floor(math.log10(abs(shown) or 1)) + 1 - digits))
    return unit.to_si(whole(shown / step) * step)


def rated_flow(rating: Rating, system: System, digits: int = _DIGITS) -> float | None:
    """A capacity in m3/s, rounded down so that the tanks pass at the flow as printed; None if it was not rated."""
    if rating.average_flow is None:
        return None
    flow = rating.exact_flow or kinds.FLOW.from_json(rating.average_flow)
    return rounded_down(flow, kinds.FLOW, system, digits=digits)


def limit_and_relaxation(conflict: Conflict, system: System) -> tuple[str, str]:
    """A conflicting limit and the value that it must be relaxed to, as text; empty where one is not known.

    The relaxed value is rounded away from the limit, so that it resolves the conflict as printed.
    """
    if conflict.limit is None:
        return "", ""
    kind = conflict.kind
    limit = kind.from_json(conflict.limit)
    if conflict.gives_way_at is None:
        return show(limit, kind, system), ""
    needed = kind.from_json(conflict.gives_way_at)
    upwards = needed > limit or (needed == limit and conflict.side == "max")
    unit = readable_unit(limit or needed, kind, system)  # the one in which show_apart prints both
    relaxed = rounded_up(needed, kind, system, unit) if upwards else rounded_down(needed, kind, system, unit)
    relaxed_text, limit_text = show_apart(relaxed, limit, kind, system)
    return limit_text, relaxed_text


def weir_length(metres: float, new: bool, system: System) -> float:
    """A weir's length in metres as it is shown: rounded up for a new tank."""
    return rounded_up(metres, kinds.LENGTH, system) if new else metres


def weir(tank: TankResult, system: System) -> str:
    """The length of one tank's weir, as text."""
    return show(weir_length(tank.weir_length, tank.new, system), kinds.LENGTH, system)


def plan_size(length: float | None, width: float | None, diameter: float | None, system: System) -> str:
    """A tank's size in plan, given in metres, as "Ø 20 m" or "40 m × 5 m"."""
    if diameter:
        return f"Ø {size(diameter, system)}"
    assert length and width
    return f"{size(length, system)} × {size(width, system)}"


def unbroken(text: str) -> str:
    """Text that is never broken across lines."""
    return text.replace(" ", "\u00a0")


def counted(number: int, noun: str) -> str:
    """A number and its noun, as "1 tank" or "2 tanks"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(utilization: float) -> str:
    """A utilization as a percentage that reads 100 % only if it is.

    >>> percent(0.625001), percent(1.0), percent(1.00004), percent(0.9996)
    ('63 %', '100 %', '100.004 %', '99.96 %')
    """
    if utilization >= 100:
        return "> 9,999 %"
    decimals = 0
    while round(100 * utilization, decimals) == 100 and not math.isclose(utilization, 1, rel_tol=1e-9):
        decimals += 1
    return f"{100 * utilization:,.{decimals}f} %"


def series_unit(values: Iterable[float], kind: Kind, system: System) -> str:
    """One unit for a column or an axis: the system's own, unless the values are far from it."""
    known = [abs(value) for value in values if math.isfinite(value)]
    greatest = max(known, default=math.inf)
    if kind == kinds.TIME:
        by_the_minute = all(value % 60 == 0 for value in known) and any(value % 900 for value in known)
        if greatest <= (_DAY if by_the_minute else 2 * _HOUR):
            return "min"
        return "d" if 10 * _DAY < greatest < math.inf else "h"
    if kind == kinds.PARTICLE_SIZE and greatest < 5e-4:
        return "um"
    if kind == kinds.LENGTH and greatest < 0.3:
        return "in" if system == "US" else "mm"
    return kind.unit(system)
