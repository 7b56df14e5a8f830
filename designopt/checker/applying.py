"""Whether a rule applies to a tank, for one design or for many at once."""

import numpy as np

from designopt.arrays import Value, anywhere
from designopt.rules.conditions import applies
from designopt.rules.missing import Missing, NotApplicable
from designopt.rules.operating_point import LoadCase, OperatingPoint, StageTanks
from designopt.rules.rule import Criterion, Rule
from designopt.spec.watching import only_looking


def in_force(rule: Rule, at: OperatingPoint) -> tuple[Value, tuple[str, ...] | None]:
    """Where a rule is not known to leave this tank out, and the keys lacking to be sure (None if it is sure)."""
    where, undecided = applies(rule.conditions, at)
    for replacing in rule.replaced_by if anywhere(where) else ():
        replaced, unsure = reaches(replacing, at.tanks, at.index)
        if unsure is None:
            where = where & np.logical_not(replaced)
    return where, undecided


def reaches(rule: Rule, tanks: StageTanks, index: int) -> tuple[Value, tuple[str, ...] | None]:
    """As `in_force`, and the tank must also have the quantity: a round one has no length to limit."""
    at = tanks.at(tanks.outages(rule.case)[0], index)
    where, undecided = applies(rule.conditions, at)
    if rule.criterion is None or not anywhere(where) or at.has_worked_out(rule.criterion.quantities):
        return where, undecided
    try:
        with only_looking(tanks.plant):
            rule.criterion.measure(tanks.having(tanks.groups[index].stand_in()).at(rule.case.all_in_service))
    except NotApplicable:
        return False, None
    except Missing:
        pass  # it applies, and its finding names what is missing
    return where, undecided


def cases_of(alternative: Criterion, at: OperatingPoint) -> list[LoadCase]:
    """The load cases in which an alternative must hold to stand in for its rule at this point."""
    if alternative.case.out_of_service == at.case.out_of_service:
        return [alternative.case._replace(outage=at.case.outage)]
    return at.tanks.outages(alternative.case)
