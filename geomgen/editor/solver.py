"""The server's hold on a solver process. No solve can then stall the server, or take it down."""

import asyncio
import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from geomgen.editor.messages import Message, receive

_PATIENCE = 2.0  # s that a cancelled job has to stop, before its process is killed
_LONGEST_LINE = 2**24  # bytes


class Solver:
    """It does one job at a time, on the files of one folder. Its process starts with the first job that needs it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._process: asyncio.subprocess.Process | None = None
        self._deadline: asyncio.TimerHandle | None = None
        self._busy = self.cancelled = False

    async def run(self, job: str, arguments: dict[str, Any], hear: Callable[[Message], None]) -> None:
        """Do one of `jobs.JOBS`, and pass on its messages until it ends or is cancelled."""
        self._busy, self.cancelled = True, False
        try:
            process = self._process = await self._started()
            assert process.stdout is not None
            if not self.cancelled:
                self._write(json.dumps([job, arguments]))
                while (message := await receive(process.stdout)).subject != "end":
                    if not self.cancelled:
                        hear(message)
        except asyncio.IncompleteReadError:
            await self.close()
            if not self.cancelled:
                text = "The solver's process was ended, perhaps for lack of memory. The next change starts another."
                hear(Message("refusal", {"text": text}))
        finally:
            self._busy = False
            if self._deadline:
                self._deadline.cancel()

    def cancel(self) -> None:
        """Stop the job under way, if there is one."""
        if self._busy and not self.cancelled:
            self.cancelled = True
            self._write("")
            self._deadline = asyncio.get_running_loop().call_later(_PATIENCE, self._kill)

    async def close(self) -> None:
        """End the process, which gives its memory back."""
        if process := self._process:
            assert process.stdin is not None
            process.stdin.close()
            deadline = asyncio.get_running_loop().call_later(_PATIENCE, self._kill)
            await process.wait()
            deadline.cancel()
            self._process = None

    async def _started(self) -> asyncio.subprocess.Process:
        if self._process and self._process.returncode is None:
            return self._process
        self._process = None
        return await asyncio.create_subprocess_exec(
            # It imports from where this process does, and never from the design's folder.
            *(sys.executable, "-P", "-m", "geomgen.editor.solver_process", self._folder),
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            limit=_LONGEST_LINE,
            start_new_session=True,  # Ctrl-C is for the server
        )

    def _write(self, line: str) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.write(line.encode() + b"\n")

    def _kill(self) -> None:
        if self._process:
            with suppress(ProcessLookupError):
                self._process.kill()
