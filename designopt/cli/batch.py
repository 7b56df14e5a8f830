"""Many plants in one call. Each is printed as it is done and then forgotten, so memory stays flat."""

import json
import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import designopt
from designopt import limits, progress
from designopt.checker.input_files import files_mentioned, files_read, require_not_among
from designopt.checker.results import Result
from designopt.checker.rulebook import load_packs
from designopt.cli.arguments import SPEC_NAME, report_paths
from designopt.cli.console import BAD_INPUT, FAILS, PASSES, in_colour, print_error, print_result, warn
from designopt.errors import Fault, InputError
from designopt.output import FileSet, require_distinct
from designopt.readers.documents import SYNTAXES, read_document
from designopt.readers.file_names import find_file, is_litter
from designopt.reports import require_format
from designopt.reports.terminal import summary

_CODES = {"pass": PASSES, "fail": FAILS, "incomplete": FAILS, "error": BAD_INPUT}


def check_many(options: Namespace) -> int:
    """Checks several specs, or folders of them, and gives the highest exit code."""
    specs = list(_specs(options.specs))
    _require_report_names(options.report, specs)
    load_packs(options.rules or (), Path())
    inputs = _inputs_at_risk(specs, options)
    table = summary.Table(max(len(str(spec)) for spec in specs), in_colour()) if options.format == "text" else None
    if table:
        print_result(table.heading())
    verdicts: Counter[str] = Counter()
    with progress.task("Checking plants", len(specs)) as advance:
        for spec in specs:
            outcome = _checked(spec, options, inputs)
            verdicts["error" if isinstance(outcome, InputError) else outcome.verdict] += 1
            print_result(table.row(str(spec), outcome) if table else _json_line(spec, outcome))
            advance(1)
    if table:
        print_result(table.totals(verdicts))
    return max(_CODES[verdict] for verdict in verdicts)


def _specs(paths: Sequence[Path]) -> Iterator[Path]:
    for path in paths:
        documents = sorted(
            one for one in find_file(path).glob("*") if one.suffix.lower() in SYNTAXES and not is_litter(one)
        )
        specs = [one for one in documents if not _is_a_pack(one)]
        yield from specs or [path]  # a file, or a folder with no specs, which is refused when it is read


def _is_a_pack(path: Path) -> bool:
    """A firm's rule file may lie among its specs."""
    try:
        with path.open("rb") as file:
            mentioned = re.search(rb"\bpack\b", file.read(limits.DOCUMENT_BYTES))
        data = read_document(path).data if mentioned else {}
    except (OSError, InputError):
        return False
    return "pack" in data and "stage" not in data


def _require_report_names(reports: Sequence[Path], specs: Sequence[Path]) -> None:
    for report in reports:
        require_format(report)
        if SPEC_NAME not in str(report):
            fix = f'put {SPEC_NAME} where the name of each goes, as in "{SPEC_NAME}{report.suffix}"'
            raise InputError(Fault(f"one report cannot hold several plants; {fix}", str(report)))
        repeated = [stem for stem, times in Counter(spec.stem for spec in specs).items() if times > 1]
        if repeated:
            message = f"several specs are called {repeated[0]}; check them in separate calls"
            raise InputError(Fault(message, str(report)))
    require_distinct(path for spec in specs for path in report_paths(reports, spec))


def _inputs_at_risk(specs: Sequence[Path], options: Namespace) -> FileSet:
    """The files that any spec reads and a report would replace, found before the first report is written."""
    reports = FileSet(path for spec in specs for path in report_paths(options.report, spec))
    at_risk = FileSet()
    for spec in specs if options.report else ():
        try:
            inputs = list(files_read(designopt.load(spec, rules=options.rules)))
        except Exception:  # whatever is wrong with it is reported in its turn
            inputs = list(files_mentioned(spec))
        for path in inputs:
            if reports.find(path):
                at_risk.add(path)
    return at_risk


def _checked(spec: Path, options: Namespace, inputs: FileSet) -> Result | InputError:
    try:
        result = designopt.check(designopt.load(spec, rules=options.rules))
        reports = report_paths(options.report, spec)
        for path in reports:
            require_not_among(path, inputs)
        for path in reports:
            designopt.write_report(result, path)
    except InputError as error:
        print_error(error)
        return error
    except Exception as error:  # a fault of ours in one plant must not cost a reviewer the rest
        failure = InputError(Fault(f"designopt failed on this spec ({error!r}); please report it", str(spec)))
        print_error(failure)
        return failure
    warn(f"{spec}: {warning}" for warning in result.warnings)
    return result


def _json_line(spec: Path, outcome: Result | InputError) -> str:
    if isinstance(outcome, InputError):
        return json.dumps({"file": str(spec), "error": "\n".join(map(str, outcome.faults[: limits.FAULTS_SHOWN]))})
    return f'{{"file":{json.dumps(str(spec))},{outcome.model_dump_json()[1:]}'
