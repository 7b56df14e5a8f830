"""The long work that the page can ask for: remedies, a study, the adoption of a design, or a report."""

import base64
import copy
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import designopt
from designopt import progress
from designopt.checker.results import Alternative, Result
from designopt.errors import Fault, InputError
from designopt.readers.decoding import decode
from designopt.reports import EXTENSIONS
from designopt.reports.content.context import Context
from designopt.reports.content.verdict import verdict
from designopt.spec.base import listed
from designopt.spec.plant import Plant
from designopt.units import System, kinds, write
from designopt.web import views
from designopt.web.draft import Draft
from designopt.web.messages import Job, Study

_TITLES = {"check": "Checking", "optimize": "Optimizing", "capacity": "Rating", "simulate": "Simulating"}
_VIEWS = {"optimize": views.optimized, "capacity": views.rated, "simulate": views.simulated}


class Jobs:
    """Does jobs. It keeps the latest result of each study, so that what is adopted or reported is what was shown."""

    def __init__(self) -> None:
        self._shown: dict[Study, tuple[Draft, str, Result]] = {}  # with the digest of the files that it read

    def do(self, job: Job, draft: Draft) -> dict[str, Any]:
        """The outcome: `html` to show, the `text` of a spec, or a `file` in Base64."""
        with draft.confined():
            plant = draft.plant()
            files = draft.files_digest(plant)
            shown_draft, shown_files, result = self._shown.get(job.study, (None, None, None))
            if job.adopt is not None and shown_draft == draft and shown_files != files:
                raise InputError(Fault("a file that the spec names has changed since this search; optimize again"))
            reused = job.report is not None or job.adopt is not None
            if result is None or not reused or (shown_draft, shown_files) != (draft, files):
                result = _study(job.study, plant)
            if job.report is not None:
                return {"file": base64.b64encode(_report(result, job.report)).decode()}
            if job.adopt is not None:
                return {"text": _adopted(result, job.adopt, draft)}
            if job.study == "check":
                return {"html": views.checks(result, draft.document().data), "files": files}
            self._shown[job.study] = draft, files, result
            # A simulation judges more than a check does, so its verdict takes that one's place.
            judged = asdict(verdict(Context(result))) if job.study == "simulate" else None
            return {"html": _VIEWS[job.study](result), "verdict": judged, "files": files}


def _study(study: Study, plant: Plant) -> Result:
    with progress.task(_TITLES[study]):
        result: Result = getattr(designopt, study)(plant)
    return result


def _report(result: Result, extension: str) -> bytes:
    if extension not in EXTENSIONS:
        raise InputError(Fault(f"a report is one of {', '.join(EXTENSIONS)}"))
    with progress.task("Writing the report"), tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"report{extension}")
        designopt.write_report(result, path)
        return path.read_bytes()


def _adopted(result: Result, choice: int | str, draft: Draft) -> str:
    """The spec's text with the chosen design in it, or with one stage's alternative and the other stages as chosen."""
    from designopt.optimizer.saving import design_as_spec  # remedies need not wait for the optimizer

    designs = result.optimization.alternatives if result.optimization else ()
    if isinstance(choice, int) and not 0 <= choice < len(designs):
        raise InputError(Fault("that alternative is no longer on offer; optimize again"))
    if isinstance(choice, str) or designs[choice].chosen:
        return decode(design_as_spec(result, draft.path), draft.path)

    # With its sizes fixed, the optimizer gives the alternative its weirs, parts and place, and checks it.
    wanted = {one.stage: one for one in (*(one for one in designs if one.chosen), designs[choice])}
    original = draft.document().data
    fixed = copy.deepcopy(original)
    for table, stage in zip(listed(fixed["stage"]), result.plant.stages, strict=True):
        if stage.name in wanted:
            table["design"] = _fixed(table.get("design") or {}, wanted[stage.name], result.plant.units)
    trial = draft.with_data(fixed)
    with trial.confined(), progress.task("Checking the alternative"):
        again = designopt.optimize(trial.plant(), explain=False)
        adopted = draft.with_text(decode(design_as_spec(again, draft.path), draft.path)).document().data
    for table, before in zip(listed(adopted["stage"]), listed(original["stage"]), strict=True):
        if "design" in before:
            table["design"] = before["design"]
        else:
            table.pop("design", None)
    return draft.with_data(adopted).text


def _fixed(ranges: dict[str, Any], design: Alternative, system: System) -> dict[str, Any]:
    """A stage's design ranges, narrowed to one design."""
    if not design.count:
        return ranges | {"count": 0}
    keys = ("depth",) if ranges.get("match") else ("length", "width", "diameter", "depth")
    sizes = {key: write(getattr(design, key), kinds.LENGTH, system) for key in keys if getattr(design, key)}
    shape = {} if ranges.get("match") else {"shapes": [design.shape]}
    return {key: value for key, value in ranges.items() if key not in keys} | shape | sizes | {"count": design.count}
