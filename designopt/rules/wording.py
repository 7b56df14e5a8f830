"""A rule in words, made from its declaration so that the two cannot differ."""

from designopt.rules.rule import Criterion, Rule

PROVENANCE_WORDS = {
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


def _criterion(criterion: Criterion) -> str:
    limits = " and ".join(f"{bound.words} {bound.limit}" for bound in criterion.bounds)
    case = f" at {criterion.case}" if criterion.at_flow or criterion.case.out_of_service else ""
    conditions = f" if {', '.join(map(str, criterion.conditions))}" if criterion.conditions else ""
    return f"{criterion.quantity} {limits}{case}{conditions}"
