"""A rule in words, made from its declaration so that the two cannot differ."""

from collections.abc import Iterable, Iterator

from designopt.rules.compiler import Vocabulary
from designopt.rules.conditions import Compared
from designopt.rules.quantity import Quantity
from designopt.rules.rule import Criterion, Rule

PROVENANCE_WORDS = {
    "confirmed": "confirmed against the standard by an engineer",
    "opened": "read in the standard's own text",
    "secondary": "read in another document that cites it",
    "recalled": "from memory, not checked against any text",
}


def scope(rule: Rule) -> str:
    """Where the rule applies, such as "where service is primary"."""
    return f"where {', '.join(map(str, rule.conditions))}" if rule.conditions else "in every stage"


def requirement(rule: Rule) -> str:
    """What must hold, such as "depth at least 3 m"."""
    if rule.recheck:
        fraction, out = rule.recheck.fraction, rule.recheck.out_of_service
        tanks = "one tank" if out == 1 else f"{out} tanks"
        return f"the other packs' loading limits hold at {fraction * 100:g} % of their flow with {tanks} out"
    if rule.criterion is None:
        return "the reviewer's judgement"
    return "; or else ".join(map(_criterion, (rule.criterion, *rule.alternatives)))


def full_limit(rule: Rule, vocabulary: Vocabulary) -> str:
    """All that a limit says, with the pack's own formulas and defaults that it rests on: what an engineer confirms."""
    criteria = [one for one in (rule.criterion, *rule.alternatives, rule.usual) if one]
    conditions = [*rule.conditions, *(condition for one in criteria for condition in one.conditions)]
    used = [quantity for one in criteria for quantity in one.quantities]
    used += [one.quantity for one in conditions if isinstance(one, Compared)]
    terms = dict.fromkeys(_own_terms(used, vocabulary))
    return f"{rule.level}: {requirement(rule)}, {scope(rule)}" + "".join(f"; {term}" for term in terms)


def _own_terms(quantities: Iterable[Quantity], vocabulary: Vocabulary) -> Iterator[str]:
    for quantity in quantities:
        if vocabulary.own_quantities.get(quantity.name) is not quantity:
            continue
        formula, asked = quantity.formula("rectangular"), vocabulary.inputs.get(quantity.name)
        if formula:
            yield f"{quantity.name} = {formula}"
            yield from _own_terms(formula.quantities, vocabulary)
        elif asked and asked.entry.default is not None:
            yield f"{quantity.name} = {asked.entry.default} unless given"


def _criterion(criterion: Criterion) -> str:
    limits = " and ".join(f"{bound.words} {bound.limit}" for bound in criterion.bounds)
    case = f" at {criterion.case}" if criterion.at_flow or criterion.case.out_of_service else ""
    conditions = f" if {', '.join(map(str, criterion.conditions))}" if criterion.conditions else ""
    return f"{criterion.quantity} {limits}{case}{conditions}"
