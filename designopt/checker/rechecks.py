"""A reliability rule that judges the other packs' loading limits again, with tanks out of service."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from designopt.rules.operating_point import LoadCase
from designopt.rules.rule import LEVELS, PROVENANCES, Criterion, Rule


def rechecks(rules: Sequence[Rule]) -> Iterator[Rule]:
    """Each loading limit of the other packs again, with tanks out of service, as "RECHECK@LIMIT"."""
    for recheck in rules:
        for rule in rules if recheck.recheck else ():
            criterion = rule.criterion
            if not criterion or not criterion.at_flow or criterion.case.out_of_service or rule.manual_if_absent:
                continue
            strained = tuple(bound for bound in criterion.bounds if criterion.strain(bound) in (1, None))
            if strained and rule.id.partition("/")[0] != recheck.id.partition("/")[0]:
                yield _rechecked(rule.keeping(*strained), recheck)


def _rechecked(rule: Rule, recheck: Rule) -> Rule:
    assert rule.criterion
    assert recheck.recheck
    fraction, out = recheck.recheck.fraction, recheck.recheck.out_of_service

    def again(criterion: Criterion) -> Criterion:
        return replace(criterion, case=LoadCase(criterion.case.flow, criterion.case.fraction * fraction, out))

    provenances = [one for one in (rule.provenance, recheck.provenance) if one]
    return Rule(
        id=f"{recheck.id}@{rule.id}",
        title=f"{rule.title}, rechecked: {recheck.title}",
        clause=f"{recheck.clause} with {rule.clause}",
        level=max(rule.level, recheck.level, key=LEVELS.index),
        criterion=again(rule.criterion),
        conditions=(*recheck.conditions, *rule.conditions),
        alternatives=tuple(map(again, rule.alternatives)),
        provenance=max(provenances, key=("confirmed", *PROVENANCES).index, default=None),
        url=recheck.url,
        note=rule.note if rule.replaced_by else recheck.note,
        water=rule.water,
        tightens=f"{recheck.id}@{rule.tightens}" if rule.tightens else None,
        unread=rule.unread,
        usual=again(rule.usual) if rule.usual else None,
        doubt=rule.doubt or recheck.doubt,
        replaced_by=(*rule.replaced_by, *recheck.replaced_by),
    )
