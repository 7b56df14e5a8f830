"""The long work that the page can ask for: remedies, a study, the adoption of a design, or a report."""

import base64
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import designopt
from designopt import progress
from designopt.checker.results import Result
from designopt.errors import Fault, InputError
from designopt.reports import EXTENSIONS
from designopt.reports.content.context import Context
from designopt.reports.content.verdict import verdict
from designopt.spec.plant import Plant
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
                from designopt.web.adoption import adopted  # remedies need not wait for the optimizer

                return {"text": adopted(result, job.adopt, draft)}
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
