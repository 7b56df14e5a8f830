"""What a command prints: results, errors, warnings, colour and progress."""

import errno
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, TextIO

from designopt import limits, progress
from designopt.errors import InputError
from designopt.output import write_failure

if TYPE_CHECKING:
    from rich.progress import Progress

PASSES, FAILS, BAD_INPUT = 0, 1, 2
_BAR_DELAY = 1.0  # seconds before a bar appears


def print_result(text: str, end: str = "\n") -> None:
    """Prints to standard output at once. Raises InputError if it is full or closed."""
    _write(sys.stdout, "standard output", text + end)


def print_message(text: str) -> None:
    """Prints a last word to standard error, if that can still be written."""
    with suppress(InputError):
        _write(sys.stderr, "standard error", text + "\n")


def print_error(error: InputError) -> None:
    """Prints the faults of a bad input to standard error, up to a limit."""
    for fault in error.faults[: limits.FAULTS_SHOWN]:
        print_message(f"error: {fault}")
    not_shown = len(error.faults) - limits.FAULTS_SHOWN
    if not_shown > 0:
        print_message(f"error: and {not_shown:,} more")


def warn(warnings: Iterable[str]) -> None:
    """Prints warnings to standard error. Raises InputError if it is full or closed."""
    for warning in warnings:
        _write(sys.stderr, "standard error", f"warning: {warning}\n")


def _write(stream: TextIO | None, name: str, text: str) -> None:
    if stream is None:  # it was closed before the program started
        raise write_failure(name, OSError(errno.EBADF, "it is closed"))
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Python flushes again as it exits, and a second failure would change the exit code.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise write_failure(name, error) from None


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def in_colour() -> bool:
    """Whether results go to a terminal that wants colour, and can show it."""
    wanted = _is_terminal(sys.stdout) and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return wanted and _takes_colour_codes()


def _takes_colour_codes() -> bool:
    """A classic Windows console prints the codes as text, unless it agrees to act on them."""
    if sys.platform != "win32":
        return True
    import ctypes
    import msvcrt

    kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdout.fileno()))
    virtual_terminal = 0x0004  # ENABLE_VIRTUAL_TERMINAL_PROCESSING
    return bool(
        kernel.GetConsoleMode(handle, ctypes.byref(mode))
        and kernel.SetConsoleMode(handle, mode.value | virtual_terminal)
    )


def progress_bars() -> AbstractContextManager[None]:
    """A context in which long tasks show a bar, if standard error is a terminal."""
    return progress.shown_by(_Bars().task) if _is_terminal(sys.stderr) else nullcontext()


class _Bars:
    """Shows the outermost task, once it has run for a second; quick work never pays for importing rich."""

    def __init__(self) -> None:
        self.busy = False
        self.lock = threading.Lock()
        self.done = 0.0
        self.display: Progress | None = None

    @contextmanager
    def task(self, title: str, total: float | None) -> Iterator[progress.Advance]:
        if self.busy:
            yield lambda _: None
            return
        self.busy, self.done = True, 0.0
        timer = threading.Timer(_BAR_DELAY, self._appear, (title, total))
        timer.daemon = True
        timer.start()
        try:
            yield self._advance
        finally:
            timer.cancel()
            timer.join()
            if self.display:
                self.display.stop()
            self.busy, self.display = False, None

    def _appear(self, title: str, total: float | None) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
        )
        # Results that go to a file or a pipe must not be diverted to the terminal with the bar.
        console = Console(stderr=True, soft_wrap=True)
        display = Progress(*columns, console=console, transient=True, redirect_stdout=_is_terminal(sys.stdout))
        with self.lock:
            display.add_task(title, total=total, completed=int(self.done))
            display.start()
            self.display = display

    def _advance(self, steps: float) -> None:
        with self.lock:
            self.done += steps
            if self.display:
                self.display.update(self.display.task_ids[0], completed=self.done)
