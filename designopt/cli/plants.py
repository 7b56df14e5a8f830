"""The commands that take a plant: check, optimize, capacity and simulate."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

import designopt
from designopt import progress
from designopt.checker.results import Result
from designopt.checker.rulebook import rulebook_for
from designopt.cli.arguments import SPEC_NAME
from designopt.cli.console import FAILS, PASSES, in_colour, warn
from designopt.errors import Fault, InputError
from designopt.output import require_writable
from designopt.spec.plant import Plant


def check(options: Namespace) -> int:
    if len(options.specs) > 1 or options.specs[0].is_dir():
        from designopt.cli.batch import check_many

        return check_many(options)
    (spec,) = options.specs
    options.report = [Path(str(path).replace(SPEC_NAME, spec.stem)) for path in options.report]
    with progress.task("Checking"):
        result = designopt.check(_plant(spec, options))
    return _deliver(result, options, result.verdict == "pass")


def optimize(options: Namespace) -> int:
    plant = _plant(options.spec, options, options.lp)
    if options.save:
        from designopt.optimizer.saving import syntax_of

        syntax_of(options.save)
        if options.save.resolve() != options.spec.resolve():
            _require_outputs([options.save], plant)
    with progress.task("Optimizing"):
        result = designopt.optimize(
            plant, explain=not options.no_explain, time_limit=options.time_limit, lp_file=options.lp
        )
    found = result.optimization is not None and result.optimization.value is not None
    code = _deliver(result, options, found)
    # Last, since it may replace the spec itself, and a run that fails must leave that as it was.
    if options.save and found:
        designopt.save(result, options.save)
    elif options.save:
        warn([f"there is no design, so {options.save} was not written"])
    return code


def capacity(options: Namespace) -> int:
    with progress.task("Rating"):
        result = designopt.capacity(_plant(options.spec, options))
    rated = all(stage.capacity and stage.capacity.average_flow is not None for stage in result.stages)
    return _deliver(result, options, rated and not (result.capacity and result.capacity.missing))


def simulate(options: Namespace) -> int:
    from designopt.studies import storm

    result = storm.simulate(_plant(options.spec, options, options.series))
    if options.series:
        storm.write_series(result, options.series)
    on_the_run = [one for stage in result.stages for one in stage.findings if one.rule.startswith("simulation/")]
    return _deliver(result, options, all(finding.status == "pass" for finding in on_the_run))


def _plant(spec: Path, options: Namespace, also_written: Path | None = None) -> Plant:
    if options.report:
        from designopt.reports import require_format

        for path in options.report:
            require_format(path)
    plant = designopt.load(spec, rules=options.rules)
    _require_outputs([*options.report, *filter(None, [also_written])], plant)
    return plant


def _require_outputs(paths: Iterable[Path], plant: Plant) -> None:
    inputs = {(plant._source.folder / name).resolve() for name in plant._source.digests}
    inputs |= {pack.document.path.resolve() for pack in rulebook_for(plant).packs}
    for path in paths:
        require_writable(path)
        if path.resolve() in inputs:
            raise InputError(Fault("is an input of this run, and would be lost; choose another name", str(path)))


def _deliver(result: Result, options: Namespace, succeeded: bool) -> int:
    with progress.task("Writing reports", len(options.report)) as advance:
        for path in options.report:
            designopt.write_report(result, path)
            advance(1)
    if options.format == "json":
        print(result.model_dump_json())
    else:
        from designopt.reports.terminal import render

        print(render(result, colour=in_colour()), flush=True)
    warn(result.warnings)
    return PASSES if succeeded else FAILS
