"""Progress of long calculations. They report their steps here, and the front end chooses how to display them."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


def task(title: str, total: float | None = None) -> AbstractContextManager[Advance]:
    """A piece of work of `total` steps. The context gives a function that takes the steps just done."""
    display = _display.get()
    return display(title, total) if display else nullcontext(lambda _: None)


@contextmanager
def shown_by(display: Display) -> Iterator[None]:
    """Send the progress of every `task` started inside this context to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
