"""The worker's process. It reads a job a line from standard input, and writes an event a line, both as JSON."""

import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TextIO

from designopt import progress
from designopt.errors import InputError
from designopt.web.folder import Folder
from designopt.web.jobs import Jobs
from designopt.web.messages import BUG, Job, in_words

_PROGRESS = 0.1  # least seconds between two reports of a task's progress


class _Events:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._under_way: list[str] = []

    def send(self, event: dict[str, Any]) -> None:
        print(json.dumps(event), file=self._stream, flush=True)

    @contextmanager
    def task(self, title: str, total: float | None) -> Iterator[progress.Advance]:
        """Sends a task's title and the share of it that is done. When it ends, the task around it is shown again."""
        done, last = 0.0, time.monotonic()

        def advance(steps: float) -> None:
            nonlocal done, last
            done += steps
            if total and time.monotonic() - last > _PROGRESS:
                last = time.monotonic()
                self.send({"task": title, "done": done / total})

        self._under_way.append(title)
        self.send({"task": title})
        try:
            yield advance
        finally:
            self._under_way.pop()
            if self._under_way:
                self.send({"task": self._under_way[-1]})


def work(folder: Folder) -> None:
    """Does jobs until the server goes."""
    events = _Events(os.fdopen(os.dup(1), "w"))
    os.dup2(2, 1)  # whatever a solver prints must not be taken for an event
    asked: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(asked,), daemon=True).start()
    jobs = Jobs()
    with progress.shown_by(events.task):
        while True:
            job = Job.model_validate_json(asked.get())
            try:
                outcome = jobs.do(job, job.draft(folder))
            except InputError as error:
                outcome = {"error": in_words(error, folder.path)}
            except Exception:
                traceback.print_exc()
                outcome = {"error": BUG}
            events.send(outcome)


def _listen(asked: SimpleQueue[bytes]) -> None:
    for line in sys.stdin.buffer:
        asked.put(line)
    os._exit(0)  # the server has gone, so a job under way is of no use


if __name__ == "__main__":
    work(Folder(Path(sys.argv[1]), sys.argv[2] or None))
