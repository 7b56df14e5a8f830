"""The command that varies one or two keys of a plant."""

from argparse import Namespace

from designopt.cli.console import FAILS, PASSES
from designopt.cli.plants import deliver, load_plant
from designopt.studies import sweep as study


def sweep(options: Namespace) -> int:
    """Judges the plant over a grid. Exit 0 if every point passes or fails, and 1 if any is incomplete."""
    if options.table:
        study.require_csv(options.table)
    plant = load_plant(options, options.table)
    result = study.sweep(plant, options.vary, points=options.points, stage=options.stage)
    assert result.sweep
    if options.table:
        study.write_table(result, options.table)
    deliver(result, options)
    return FAILS if any(point.verdict == "incomplete" for point in result.sweep.points) else PASSES
