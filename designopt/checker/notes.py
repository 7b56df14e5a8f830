"""What a result says beside its findings: defaults taken, warnings, and how sure its limits are."""

from collections.abc import Iterator, Mapping, Sequence

from designopt.checker.judging import Judgement
from designopt.checker.results import Finding
from designopt.checker.rulebook import Rulebook, treats_sewage
from designopt.rules.operating_point import StageTanks
from designopt.units import kinds, show


def by_stage(texts: Mapping[str, Sequence[str]]) -> list[str]:
    """Each text once, after the stages that it concerns."""
    stages: dict[str, list[str]] = {}
    for stage, own in texts.items():
        for text in dict.fromkeys(own):
            stages.setdefault(text, []).append(stage)
    return [f"{', '.join(names)}: {text}" for text, names in stages.items()]


def plant_defaults(rulebook: Rulebook) -> Iterator[str]:
    """The assumptions that concern no one stage."""
    plant = rulebook.plant
    if "enforce" not in plant.model_fields_set:
        yield 'Limits of level "shall" and "should" bind, and "typical" ones are advice (enforce)'
    yield from (f"{pack.header.id}: {pack.header.note}" for pack in rulebook.packs if pack.header.note)
    in_force = {rule.id for rule in rulebook.rules if not rule.replaced_by}
    for pack in rulebook.packs:
        if replaced := [one for one in pack.replaced if one not in in_force]:
            yield f"{pack.header.id}: its own rules take the place of {', '.join(replaced)}"
    if any(tank.new or tank.x for stage in plant.stages for tank in stage.tanks):
        for key, words in (("wall", "Walls are {} thick"), ("clearance", "Structures stand {} apart")):
            if key not in plant.site.model_fields_set:
                yield words.format(show(getattr(plant.site, key), kinds.LENGTH, plant.units)) + f" (site.{key})"


def plant_warnings(rulebook: Rulebook) -> Iterator[str]:
    """What was noticed as the spec and its packs were read."""
    yield from rulebook.plant._source.warnings
    yield from dict.fromkeys(rulebook.warnings)


def packs_left_out(rulebook: Rulebook, tanks: StageTanks) -> Iterator[str]:
    """A warning for the drinking-water packs that would have judged a stage, had it not followed sewage."""
    if not treats_sewage(tanks):
        return
    left_out = {
        rule.id.partition("/")[0]: None
        for rule in rulebook.rules
        if rule.water == "drinking" and rule.is_for(tanks.stage.service)
    }
    if left_out:
        yield (
            f"it follows a primary or secondary stage, so the drinking-water limits of {', '.join(left_out)} do not "
            "judge it; if it is part of another works, give it a spec of its own"
        )


def how_to_be_judged(findings: Sequence[Finding]) -> str:
    """For a stage to which no enforced limit applies."""
    if levels := [level for level in ("should", "typical") if any(one.level == level for one in findings)]:
        return f'set enforce = "{levels[0]}" to make its advice bind'
    return "name a pack that covers it in rules, or add [stage.target]"


def unenforced(findings: Sequence[Finding]) -> Iterator[str]:
    """A warning of the "should" limits that are broken and do not bind."""
    if broken := [finding.rule for finding in findings if finding.status == "advice" and finding.level == "should"]:
        names = ", ".join(broken)
        yield f'these "should" limits are broken, and only enforce = "shall" keeps them from failing: {names}'


def unread_limits(judged: Mapping[str, Sequence[Judgement]]) -> Iterator[str]:
    """A sentence for each binding limit that applies to some stage, and whose figure nobody has given."""
    stages: dict[tuple[str, str, str], list[str]] = {}
    for stage, own in judged.items():
        for rule in (one.rule for one in own if one.rule.unread):
            stages.setdefault((rule.id, rule.clause, rule.title), []).append(stage)
    for (rule_id, clause, title), names in stages.items():
        yield (
            f"{', '.join(names)}: {title} ({rule_id}, clause {clause}). The standard has a binding limit here whose "
            "figure was never read, and this verdict does not cover it."
        )


def caveat(rulebook: Rulebook, findings: Sequence[Finding]) -> str | None:
    """A sentence, where the verdict rests on limits that were not read in their standard's own text."""
    binding = {finding.rule: finding.provenance for finding in findings if finding.enforced(rulebook.plant.enforce)}
    recalled, secondary = (sum(mark == kind for mark in binding.values()) for kind in ("recalled", "secondary"))
    if not recalled + secondary:
        return None
    counts = {"recalled from memory": recalled, "from a secondary source": secondary}
    parts = [f"{number} {words}" for words, number in counts.items() if number]
    limits = "1 limit that was" if recalled + secondary == 1 else f"{recalled + secondary} limits that were"
    return (
        f"This verdict rests on {limits} not read in the standard's own text ({', '.join(parts)}). "
        "Check against the published standard before signing."
    )
