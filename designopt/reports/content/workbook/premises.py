"""What a finding takes for granted, as formulas: that its rule still applies, and to the same tanks."""

from collections.abc import Iterator

from designopt.arrays import TOLERANCE
from designopt.checker.arithmetic import Arithmetic
from designopt.checker.judging import Judgement
from designopt.checker.variables import follows
from designopt.reports.content.workbook.formulas import CHANGED, in_si, si_name
from designopt.rules.conditions import Compared
from designopt.rules.expression import Named
from designopt.rules.operating_point import OperatingPoint
from designopt.rules.rule import Rule

_UNCHANGED = f"{CHANGED}=0"
_MOST_PREMISES = 40  # more would not fit in a cell's formula


def premises(arithmetic: Arithmetic, judgement: Judgement) -> list[str]:
    """Formulas that are all true until a changed input alters which tanks the rule applies to, or which can be out."""
    rule, tanks = judgement.rule, judgement.at.tanks
    found = [
        premise
        for condition in _tiers(rule)
        for case in tanks.outages(rule.case)
        for at in tanks.each(case)
        if (premise := _as_checked(arithmetic, condition, at))
    ]
    if rule.case.out_of_service and len(tanks.groups) > 1:
        counts = map(arithmetic.group_count, tanks.each())
        found += [f"{si_name(count)}={count.value:g}" for count in counts]
    distinct = list(dict.fromkeys(found))
    return distinct if len(distinct) <= _MOST_PREMISES else [_UNCHANGED]


def _tiers(rule: Rule) -> Iterator[Compared]:
    """The conditions on a quantity, of the rule and of those that replace it."""
    yield from (condition for condition in rule.conditions if isinstance(condition, Compared))
    for replacing in rule.replaced_by:
        yield from _tiers(replacing)


def _as_checked(arithmetic: Arithmetic, condition: Compared, at: OperatingPoint) -> str | None:
    """A formula for the condition coming out as it did; None where its quantity has no value."""
    as_built = at if condition.quantity.scope == "flow" else at.tanks.at(index=at.index)
    formula = arithmetic.formula(Named(condition.quantity), as_built)
    if formula is None:
        return None
    if not follows(formula):
        return _UNCHANGED
    value = in_si(formula)
    lows = [f"{edge - TOLERANCE * abs(edge):.15G}" for edge in condition.values]
    highs = [f"{edge + TOLERANCE * abs(edge):.15G}" for edge in condition.values]
    matches = (f"AND({value}>={low},{value}<={high})" for low, high in zip(lows, highs, strict=True))
    test = {
        "above": f"{value}>{highs[0]}",
        "at_least": f"{value}>={lows[0]}",
        "below": f"{value}<{lows[0]}",
        "at_most": f"{value}<={highs[0]}",
        "is": f"OR({','.join(matches)})",
    }[condition.relation]
    return test if condition.holds(at) else f"NOT({test})"
