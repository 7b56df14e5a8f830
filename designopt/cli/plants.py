"""The commands that take a plant: check, optimize, capacity and simulate."""

import warnings
from argparse import Namespace
from pathlib import Path

import designopt
from designopt import progress
from designopt.checker.results import Result
from designopt.cli.arguments import report_paths
from designopt.cli.console import FAILS, PASSES, in_colour, print_result, warn
from designopt.output import require_distinct
from designopt.reports import require_format
from designopt.spec.plant import Plant


def check(options: Namespace) -> int:
    """Judges one spec or many. Exit 0 if every verdict is a pass."""
    if len(options.specs) > 1 or options.specs[0].is_dir():
        from designopt.cli.batch import check_many

        return check_many(options)
    (options.spec,) = options.specs
    with progress.task("Checking"):
        result = designopt.check(load_plant(options))
    deliver(result, options)
    return PASSES if result.verdict == "pass" else FAILS


def optimize(options: Namespace) -> int:
    """Chooses new tanks. Exit 0 if a design was found."""
    from designopt.optimizer.saving import require_savable, require_spec_unedited

    plant = load_plant(options, options.lp)
    if options.save:
        require_savable(options.save, plant)
        require_distinct([*_outputs(options, options.lp), options.save])
    with progress.task("Optimizing"):
        result = designopt.optimize(
            plant, explain=not options.no_explain, time_limit=options.time_limit, lp_file=options.lp
        )
    found = result.optimization is not None and result.optimization.value is not None
    deliver(result, options)
    # Last, since it may replace the spec itself, and a run that fails must leave that as it was.
    if options.save and found:
        require_spec_unedited(options.save, plant)
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            designopt.save(result, options.save)
        warn(str(warning.message) for warning in caught)
    elif options.save:
        warn([f"there is no design, so {options.save} was not written"])
    return PASSES if found else FAILS


def capacity(options: Namespace) -> int:
    """Rates the plant. Exit 0 if every stage could be rated and no data were missing."""
    with progress.task("Rating"):
        result = designopt.capacity(load_plant(options))
    deliver(result, options)
    all_rated = all(stage.capacity and stage.capacity.is_known for stage in result.stages)
    lacks_data = result.capacity and result.capacity.missing
    return PASSES if all_rated and not lacks_data else FAILS


def simulate(options: Namespace) -> int:
    """Runs the clarifiers through their flow records. Exit 0 if no run breaks a limit or raises a doubt."""
    from designopt.studies import storm

    result = storm.simulate(load_plant(options, options.series))
    if options.series:
        storm.write_series(result, options.series)
    deliver(result, options)
    return PASSES if storm.run_passes(result) else FAILS


def _outputs(options: Namespace, other_output: Path | None) -> list[Path]:
    reports = report_paths(options.report, options.spec)
    return [*reports, other_output] if other_output else reports


def load_plant(options: Namespace, other_output: Path | None = None) -> Plant:
    """The plant, once it is known that every output can be written and will replace no input."""
    for path in options.report:
        require_format(path)
    plant = designopt.load(options.spec, rules=options.rules)
    outputs = _outputs(options, other_output)
    for path in outputs:
        from designopt.checker.input_files import require_safe_output

        require_safe_output(path, plant)
    require_distinct(outputs)
    return plant


def deliver(result: Result, options: Namespace) -> None:
    """Writes the reports, and prints the result and its warnings."""
    with progress.task("Writing reports", len(options.report)) as advance:
        for path in report_paths(options.report, options.spec):
            designopt.write_report(result, path)
            advance(1)
    if options.format == "json":
        print_result(result.model_dump_json())
    else:
        from designopt.reports.terminal import render

        print_result(render(result, colour=in_colour()))
    warn(result.warnings)
