"""Long jobs run in a process of their own. Typing stays quick, and a solver can be stopped at any moment."""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import AsyncGenerator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from designopt import progress
from designopt.errors import InputError
from designopt.web.folder import Folder
from designopt.web.messages import Job

if TYPE_CHECKING:
    from multiprocessing.connection import Connection
    from multiprocessing.process import BaseProcess

BUG = "This is a fault in designopt, not a verdict on the design. Please report it; the terminal has the details."
_POLL = 0.02  # seconds between looks at the worker
_PROGRESS = 0.1  # least seconds between two reports of a task's progress


class Worker:
    """One process, which starts with the first job and again after one is cancelled. Jobs take turns."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._turn = asyncio.Lock()
        self._running: tuple[BaseProcess, Connection] | None = None

    async def run(self, job: Job) -> AsyncGenerator[dict[str, Any], None]:
        """Reports of progress, each with a `task`, and then the outcome or an `error`. To stop reading cancels it."""
        async with self._turn:
            finished = False
            try:
                pipe = self._pipe()
                await asyncio.to_thread(pipe.send, job.model_dump())
                while not finished:
                    while not pipe.poll():
                        await asyncio.sleep(_POLL)
                    event = pipe.recv()
                    finished = "task" not in event
                    yield event
            except (EOFError, OSError):
                yield {"error": "The calculation stopped unexpectedly. It may have run out of memory."}
            finally:
                if not finished:
                    self._stop()

    def _pipe(self) -> "Connection":
        if self._running is None:
            context = multiprocessing.get_context("spawn")  # a fork would copy the server's threads and its socket
            ours, theirs = context.Pipe()
            process = context.Process(target=_work, args=(theirs, self._folder), daemon=True)
            process.start()
            theirs.close()
            self._running = process, ours
        return self._running[1]

    def _stop(self) -> None:
        if self._running:
            process, pipe = self._running
            self._running = None
            process.kill()
            process.join()
            pipe.close()


def _work(pipe: "Connection", folder: Folder) -> None:
    """The worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the server's to handle
    threading.Thread(target=_exit_with_server, daemon=True).start()
    from designopt.web.answers import in_words
    from designopt.web.jobs import Jobs

    jobs = Jobs()
    with suppress(EOFError, BrokenPipeError), progress.shown_by(partial(_reported, pipe, [])):
        while True:
            job = Job.model_validate(pipe.recv())
            try:
                outcome = jobs.do(job, job.draft(folder))
            except InputError as error:
                outcome = {"error": in_words(error, folder.path)}
            except Exception:
                traceback.print_exc()
                outcome = {"error": BUG}
            pipe.send(outcome)


def _exit_with_server() -> None:
    server = multiprocessing.parent_process()
    assert server
    server.join()
    os._exit(0)


@contextmanager
def _reported(pipe: "Connection", under_way: list[str], title: str, total: float | None) -> Iterator[progress.Advance]:
    """Sends a task's title and the share of it that is done. When it ends, the task around it is shown again."""
    done, last = 0.0, time.monotonic()

    def advance(steps: float) -> None:
        nonlocal done, last
        done += steps
        if total and time.monotonic() - last > _PROGRESS:
            last = time.monotonic()
            pipe.send({"task": title, "done": done / total})

    under_way.append(title)
    pipe.send({"task": title})
    try:
        yield advance
    finally:
        under_way.pop()
        if under_way:
            pipe.send({"task": under_way[-1]})
