"""What a result says beside its findings: defaults taken, likely slips, and how sure its limits are."""

from collections.abc import Iterator, Mapping, Sequence

from designopt.checker.results import Finding
from designopt.checker.rulebook import Rulebook
from designopt.rules.operating_point import StageTanks
from designopt.units import kinds, show

_DAY = 86400
_LEAST_RETURN = 0.05
# Average overflow rates in m/d, well beyond what any plant is built for. They only prompt a warning.
_CONCEIVABLE = {
    "grit": (10, 10_000),
    "primary": (2, 400),
    "secondary": (1, 200),
    "thickening": (0.2, 200),
    "flotation": (2, 2_000),
    "flocculation": (5, 5_000),
    "sedimentation": (1, 2_000),
    "filtration": (0.3, 2_000),
}


def by_stage(texts: Mapping[str, Sequence[str]]) -> list[str]:
    """Each text once, after the stages that it concerns."""
    stages: dict[str, list[str]] = {}
    for stage, own in texts.items():
        for text in dict.fromkeys(own):
            stages.setdefault(text, []).append(stage)
    return [f"{', '.join(names)}: {text}" for text, names in stages.items()]


def plant_defaults(rulebook: Rulebook) -> Iterator[str]:
    plant = rulebook.plant
    if "enforce" not in plant.model_fields_set:
        yield 'Limits of level "shall" and "should" bind, and "typical" ones are advice (enforce)'
    yield from (f"{pack.header.id}: {pack.header.note}" for pack in rulebook.packs if pack.header.note)
    for pack in rulebook.packs:
        if replaced := [one for one in pack.replaced if all(rule.id != one for rule in rulebook.rules)]:
            yield f"{pack.header.id}: its own rules take the place of {', '.join(replaced)}"
    if any(tank.new or tank.x for stage in plant.stages for tank in stage.tanks):
        for key, words in (("wall", "Walls are {} thick"), ("clearance", "Structures stand {} apart")):
            if key not in plant.site.model_fields_set:
                yield words.format(show(getattr(plant.site, key), kinds.LENGTH, plant.units)) + f" (site.{key})"


def plant_warnings(rulebook: Rulebook) -> Iterator[str]:
    yield from rulebook.plant._source.warnings
    yield from dict.fromkeys(rulebook.warnings)


def tank_defaults(tanks: StageTanks) -> Iterator[str]:
    if len(tanks.groups) > 1:
        yield "flow divides among the tanks in proportion to plan area"
    for tank, at in zip(tanks.stage.tanks, tanks.each(), strict=True):
        if "count" not in tank.model_fields_set:
            yield f"{at.group.name} is one tank (count)"
        if tank.weir_length is None and tanks.stage.has_weirs:
            extent = "around the wall" if tank.shape == "circular" else "across the width"
            length = tanks.show(at["weir_length"], kinds.LENGTH)
            yield f"{at.group.name} has a plain weir {extent}, {length} (weir_length)"


def implausible(tanks: StageTanks) -> Iterator[str]:
    rate = tanks.at()["overflow_rate"]
    least, most = _CONCEIVABLE[tanks.stage.service]
    if not least <= rate * _DAY <= most:
        slip = (
            "too high, or a size or the count too low"
            if rate * _DAY > most
            else "too low, or a size or the count too high"
        )
        yield (
            f"an average overflow rate of {tanks.show(rate, kinds.OVERFLOW_RATE, 3)} is far outside practice; the flow "
            f"may be {slip} (check m3/d against m3/h or m3/s, gpd against gpm or MGD, and ft against m)"
        )
    stage = tanks.stage
    returned = stage.return_ratio or (stage.return_flow or 0) / tanks.flows.average
    if 0 < returned < _LEAST_RETURN and stage.service == "secondary":
        share = tanks.show(returned, kinds.FRACTION, 2)
        yield f"the return flow is only {share} of the average flow; check its unit, and that a half is 0.5 or 50 %"
    if stage.target and stage.influent_tss and (stage.target.effluent_tss or 0) >= stage.influent_tss:
        yield "target.effluent_tss is no less than influent_tss, so any tank meets it; they may be swapped"
    for tank, at in zip(tanks.stage.tanks, tanks.each(), strict=True):
        if tank.wider_than_long and tanks.stage.has_weirs:
            yield f"{at.group.name} is wider than it is long; length runs from inlet to outlet, so they may be swapped"
        if at["weir_length"] * 0.3 > at["area"] and at["area"] > 4:
            yield f"{at.group.name} has more weir than its surface can hold; weir_length is that of one tank"


def how_to_be_judged(findings: Sequence[Finding]) -> str:
    """For a stage to which no enforced limit applies."""
    if levels := [level for level in ("should", "typical") if any(one.level == level for one in findings)]:
        return f'set enforce = "{levels[0]}" to make its advice bind'
    return "name a pack that covers it in rules, or add [stage.target]"


def unenforced(findings: Sequence[Finding]) -> Iterator[str]:
    if broken := [finding.rule for finding in findings if finding.status == "advice" and finding.level == "should"]:
        names = ", ".join(broken)
        yield f'these "should" limits are broken, and only enforce = "shall" keeps them from failing: {names}'


def caveat(rulebook: Rulebook, findings: Sequence[Finding]) -> str | None:
    binding = {finding.rule: finding.provenance for finding in findings if finding.enforced(rulebook.plant.enforce)}
    recalled, secondary = (sum(mark == kind for mark in binding.values()) for kind in ("recalled", "secondary"))
    if not recalled + secondary:
        return None
    parts = [f"{recalled} recalled from memory"] * bool(recalled) + [f"{secondary} from a secondary source"] * bool(
        secondary
    )
    limits = "1 limit that was" if recalled + secondary == 1 else f"{recalled + secondary} limits that were"
    return (
        f"This verdict rests on {limits} not read in the standard's own text ({', '.join(parts)}). "
        "Check against the published standard before signing."
    )
