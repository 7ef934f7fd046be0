"""The process that does the editor's jobs. It reads them as lines of JSON, and an empty line cancels the last one.

A job is cancelled as Ctrl-C would cancel it, so the process keeps its imports and is ready for the next at once.
"""

import _thread
import contextvars
import gc
import json
import os
import signal
import sys
import threading
import traceback
import warnings
from contextlib import chdir
from dataclasses import dataclass, field
from pathlib import Path
from queue import SimpleQueue
from types import FrameType
from typing import Any, BinaryIO

from geomgen.blas import without_blas_pools
from geomgen.editor.messages import Message, send
from geomgen.errors import DesignError, GeometryError
from geomgen.progress import Activity, listening, summary

# An import, a class's schema or a message that was left half made would spoil the jobs that follow.
_NOT_INTERRUPTED = ("importlib", "pydantic._internal", "geomgen.editor.messages")
_ASK_AGAIN = 0.01  # s
_LAST_CHANCE = 2.0  # s for a job to tidy up when the server has gone


class _Cancelled(BaseException):
    """It is no Exception, so that no solver takes it for a design that fails."""


@dataclass
class _Job:
    name: str
    arguments: dict[str, Any]
    cancelled: bool = False
    over: threading.Event = field(default_factory=threading.Event)


class _Process:
    """Its jobs run in the `folder`, and read no file outside it."""

    def __init__(self, replies: BinaryIO, folder: Path) -> None:
        self._replies, self._folder = replies, folder
        self._waiting: SimpleQueue[_Job] = SimpleQueue()
        self._interruptible: _Job | None = None
        self._activity: dict[str, Any] = {}

    def serve(self) -> None:
        signal.signal(signal.SIGINT, self._interrupt)
        warnings.showwarning = lambda message, *_, **__: self._send(Message("warning", {"text": str(message)}))
        threading.Thread(target=self._read_jobs, daemon=True).start()
        while True:
            job = self._waiting.get()
            contextvars.Context().run(self._do, job)
            job.over.set()
            self._send(Message("end"))
            if not gc.get_freeze_count():
                # The first job's imports stay for good. Searching them for garbage would delay some answers by 60 ms.
                gc.collect()
                gc.freeze()

    def _read_jobs(self) -> None:
        job = None
        for line in sys.stdin.buffer:
            if line.strip():
                self._waiting.put(job := _Job(*json.loads(line)))
            elif job:
                self._cancel(job)
        threading.Timer(_LAST_CHANCE, os._exit, [0]).start()
        if job:
            self._cancel(job)
        os._exit(0)

    def _cancel(self, job: _Job) -> None:
        job.cancelled = True
        while not job.over.is_set():
            _thread.interrupt_main()
            job.over.wait(_ASK_AGAIN)

    def _interrupt(self, _: int, frame: FrameType | None) -> None:
        if self._interruptible and self._interruptible.cancelled:
            modules = (str(each.f_globals.get("__name__")) for each, _ in traceback.walk_stack(frame))
            if not any(module.startswith(_NOT_INTERRUPTED) for module in modules):
                self._interruptible = None
                raise _Cancelled

    def _do(self, job: _Job) -> None:
        from geomgen.design.files import reading_within
        from geomgen.editor.jobs import JOBS

        self._activity = {}
        try:
            with listening(self._hear), warnings.catch_warnings(), chdir(self._folder), reading_within(self._folder):
                try:
                    self._interruptible = job
                    for message in JOBS[job.name](**job.arguments):
                        self._send(message)
                finally:
                    self._interruptible = None
        except _Cancelled:
            pass
        except DesignError as error:
            self._send(Message("refusal", {"text": str(error), "key": error.key, "offers": error.offers}))
        except (GeometryError, OSError, ImportError, MemoryError) as error:
            self._send(Message("refusal", {"text": str(error) or "There is not enough memory."}))
        except Exception as error:
            traceback.print_exc()
            text = f"geomgen has a fault here, and its terminal shows where: {type(error).__name__}: {error}"
            self._send(Message("refusal", {"text": text}))

    def _hear(self, activities: tuple[Activity, ...]) -> None:
        if now := summary(activities):
            activity = {"name": now.name, "share": None if now.share is None else round(now.share, 2)}
            if activity != self._activity:
                self._activity = activity
                self._send(Message("progress", activity))

    def _send(self, message: Message) -> None:
        try:
            send(self._replies, message)
        except BrokenPipeError:
            sys.exit()  # the server has gone


if __name__ == "__main__":
    # Libraries such as the CAD kernel print on standard output, which must hold only messages.
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with without_blas_pools():
        _Process(_replies, Path(sys.argv[1])).serve()
