"""Many plants in one call. Each is printed as it is done and then forgotten, so memory stays flat."""

import json
import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import designopt
from designopt import limits, progress
from designopt.checker.results import Result
from designopt.checker.rulebook import load_packs
from designopt.cli.arguments import SPEC_NAME
from designopt.cli.console import BAD_INPUT, FAILS, PASSES, complain, in_colour, warn
from designopt.errors import Fault, InputError
from designopt.readers.documents import SYNTAXES, read_document
from designopt.reports.terminal import summary

_CODES = {"pass": PASSES, "fail": FAILS, "incomplete": FAILS, "error": BAD_INPUT}


def check_many(options: Namespace) -> int:
    specs = list(_specs(options.specs))
    _require_report_names(options.report, specs)
    load_packs(options.rules or (), Path())
    table = summary.Table(max(len(str(spec)) for spec in specs), in_colour()) if options.format == "text" else None
    if table:
        print(table.heading())
    verdicts: Counter[str] = Counter()
    with progress.task("Checking plants", len(specs)) as advance:
        for spec in specs:
            outcome = _checked(spec, options)
            verdicts["error" if isinstance(outcome, InputError) else outcome.verdict] += 1
            print(table.row(str(spec), outcome) if table else _json_line(spec, outcome))
            advance(1)
    if table:
        print(table.totals(verdicts))
    return max(_CODES[verdict] for verdict in verdicts)


def _specs(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        inside = sorted(one for one in path.glob("*") if one.suffix.lower() in SYNTAXES) if path.is_dir() else []
        yield from [one for one in inside if not _is_a_pack(one)] or [path]


def _is_a_pack(path: Path) -> bool:
    """A firm's rule file may lie among its specs."""
    try:
        with path.open("rb") as file:
            mentioned = re.search(rb"\bpack\b", file.read(limits.DOCUMENT_BYTES))
        return bool(mentioned) and "pack" in (data := read_document(path).data) and "stage" not in data
    except (OSError, InputError):
        return False


def _require_report_names(reports: Sequence[Path], specs: Sequence[Path]) -> None:
    for report in reports:
        from designopt.reports import require_format

        require_format(report)
        if SPEC_NAME not in str(report):
            fix = f'put {SPEC_NAME} where the name of each goes, as in "{SPEC_NAME}{report.suffix}"'
            raise InputError(Fault(f"one report cannot hold several plants; {fix}", str(report)))
        if repeated := [stem for stem, times in Counter(spec.stem for spec in specs).items() if times > 1]:
            raise InputError(
                Fault(f"several specs are called {repeated[0]}; check them in separate calls", str(report))
            )


def _checked(spec: Path, options: Namespace) -> Result | InputError:
    try:
        result = designopt.check(designopt.load(spec, rules=options.rules))
        for report in options.report:
            designopt.write_report(result, Path(str(report).replace(SPEC_NAME, spec.stem)))
    except InputError as error:
        complain(error)
        return error
    except Exception as error:  # a fault of ours in one plant must not cost a reviewer the rest
        failure = InputError(Fault(f"designopt failed on this spec ({error!r}); please report it", str(spec)))
        complain(failure)
        return failure
    warn(f"{spec}: {warning}" for warning in result.warnings)
    return result


def _json_line(spec: Path, outcome: Result | InputError) -> str:
    if isinstance(outcome, InputError):
        return json.dumps({"file": str(spec), "error": "\n".join(map(str, outcome.faults[: limits.FAULTS_SHOWN]))})
    return f'{{"file":{json.dumps(str(spec))},{outcome.model_dump_json()[1:]}'
