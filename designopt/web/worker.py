"""Long jobs run in a process of their own. Typing stays quick, and a solver can be stopped at any moment."""

import asyncio
import json
import os
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncGenerator
from contextlib import suppress
from typing import Any

from designopt.web.folder import Folder
from designopt.web.messages import Job

_LONGEST_EVENT = 1 << 30  # bytes; one may hold a whole report


class Worker:
    """One process of `working.py`, which starts with the first job and again after one is cancelled."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._turn = asyncio.Lock()
        self._process: Process | None = None

    async def run(self, job: Job) -> AsyncGenerator[dict[str, Any], None]:
        """Reports of progress, each with a `task`, and then the outcome or an `error`. To stop reading cancels it."""
        async with self._turn:
            finished = False
            try:
                process = await self._started()
                assert process.stdin and process.stdout
                process.stdin.write(job.model_dump_json().encode() + b"\n")
                while not finished:
                    line = await process.stdout.readline()
                    if not line.endswith(b"\n"):
                        yield {"error": "The calculation stopped unexpectedly. It may have run out of memory."}
                        return
                    event = json.loads(line)
                    finished = "task" not in event
                    yield event
            finally:
                if not finished:
                    self._kill()

    async def stop(self) -> None:
        """Ends the process, and waits until it has gone."""
        process = self._process
        self._kill()
        if process:
            await process.communicate()

    async def _started(self) -> Process:
        if self._process is None or self._process.returncode is not None:
            # It imports from where this process does; -P adds no working folder, where a user's files are.
            command = [sys.executable, "-P", "-m", "designopt.web.working", self._folder.path, self._folder.given or ""]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            self._process = await asyncio.create_subprocess_exec(
                *map(str, command),
                stdin=PIPE,
                stdout=PIPE,
                env=environment,
                limit=_LONGEST_EVENT,
                start_new_session=True,
            )
        return self._process

    def _kill(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
