"""The limits that a spec sets on a run, and their findings."""

from collections.abc import Iterator
from dataclasses import dataclass

from designopt.arrays import Array, at_most
from designopt.checker.results import Finding, plain
from designopt.rules.operating_point import LoadCase
from designopt.settling.clarifier import Peak
from designopt.studies.storm.settings import MODEL_TITLES
from designopt.studies.storm.stage_run import Run
from designopt.units import Kind, kinds

BLANKET = "simulation/blanket"
EFFLUENT = "simulation/effluent"


@dataclass(frozen=True)
class Limited:
    """A result of a run that the spec sets a limit on, in SI."""

    rule: str
    title: str
    subject: str  # what a sentence calls it
    quantity: str  # its key in the JSON
    kind: Kind
    limit: float
    peak: Peak
    values: Array  # at each reported time
    tank: str | None = None

    @property
    def holds(self) -> bool:
        """Whether the peak is within the limit."""
        return bool(at_most(self.peak.value, self.limit))


def limited(run: Run) -> Iterator[Limited]:
    """The blanket and the effluent, each if the spec limits it."""
    if run.spec.max_blanket_height:
        yield Limited(
            rule=BLANKET,
            title="Highest sludge blanket",
            subject="blanket",
            quantity="peak_blanket_height",
            kind=kinds.LENGTH,
            limit=run.spec.max_blanket_height,
            peak=run.peak_blanket,
            values=run.blanket,
            tank=run.in_service.names[run.fullest],
        )
    if run.spec.max_effluent_tss:
        yield Limited(
            rule=EFFLUENT,
            title="Peak effluent solids",
            subject="effluent",
            quantity="peak_effluent_tss",
            kind=kinds.CONCENTRATION,
            limit=run.spec.max_effluent_tss,
            peak=run.history.peak_effluent,
            values=run.history.effluent,
        )


def limit_findings(run: Run) -> Iterator[Finding]:
    """A finding for each limit, on the greatest value at any step."""
    show = run.tanks.show
    for one in limited(run):
        greatest = f"{show(one.peak.value, one.kind)}, at {show(one.peak.time, kinds.TIME)}"
        yield Finding(
            rule=one.rule,
            title=one.title,
            clause="spec",
            level="shall",
            status="pass" if one.holds else "fail",
            value=plain(one.peak.value, one.kind),
            max=plain(one.limit, one.kind),
            unit=one.kind.json_unit,
            utilization=plain(one.peak.value / one.limit),
            tank=one.tank,
            quantity=one.quantity,
            flow=load_case_words(run),
            note=f"The greatest value of the run is {greatest} ({method_words(run)}).",
            kind=one.kind,
        )


def load_case_words(run: Run) -> str:
    """The flow of a run, and how many tanks are out."""
    words = str(LoadCase(out_of_service=run.spec.out_of_service))
    return words.replace("average flow", "the recorded flow") if run.spec.time is not None else words


def method_words(run: Run) -> str:
    """The model and its layers, and which tanks are out where there is a choice."""
    words = f"{MODEL_TITLES[run.spec.model]} model, {run.model.layers} layers"
    return f"{words}; out of service: {tanks_out_words(run)}" if has_choice_of_outage(run) else words


def has_choice_of_outage(run: Run) -> bool:
    """Whether tanks are out in a stage whose tanks differ."""
    return bool(run.in_service.out) and len(run.tanks.groups) > 1


def tanks_out_words(run: Run) -> str:
    """The tanks that are out, such as "1 of North, 2 of South"."""
    return ", ".join(f"{count} of {name}" for name, count in run.in_service.out)
