"""The `designopt` command. Exit 0: passes, or a design was found. 1: does not. 2: bad input or usage."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from designopt.cli.arguments import parser
from designopt.cli.console import BAD_INPUT, print_error, print_message, print_result, progress_bars
from designopt.errors import InputError

_INTERRUPTED, _BUG = 130, 3
_OBJECTS_BETWEEN_COLLECTIONS = 30_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs one command, by default that of the command line, and gives its exit code."""
    # Nothing here multiplies large matrices, and starting the threads for it takes longer than a check.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Start-up makes objects by the hundred thousand and frees none, so looking for garbage after every 700 is wasted.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # and so is looking for it as the process ends
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        return _run(arguments)
    except InputError as error:
        print_error(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        print_message("Interrupted.")
        return _INTERRUPTED
    except Exception:
        # Python would exit 1, which a script would take for a verdict.
        import traceback

        print_message(traceback.format_exc().rstrip())
        print_message("This is a fault in designopt, not a verdict on the design. Please report it.")
        return _BUG


def _run(arguments: Sequence[str] | None) -> int:
    try:
        options = parser().parse_args(arguments)
    except SystemExit:
        print_result("", end="")  # argparse does not flush its help, and so would not notice a full disk
        raise
    with progress_bars():
        code: int = options.run(options)
    return code
