"""The line on a terminal that shows what a command is doing, once the command has been silent for a second."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from geomgen.progress import Activity, listening, summary

_DELAY = 1.0  # s of silence before the line appears
_FRAME = 0.1  # s between two drawings of it
_BAR = 20  # columns

_showing = ExitStack()


@contextmanager
def progress_on_terminal() -> Iterator[None]:
    """Show the block's progress on standard error, if that is a terminal which can erase a line."""
    with _showing:
        if sys.stdout and sys.stderr and sys.stderr.isatty() and os.environ.get("TERM") not in ("dumb", "unknown"):
            line = _Line(sys.stderr)
            _showing.enter_context(redirect_stdout(cast(TextIO, _ErasingStream(sys.stdout, line))))
            _showing.enter_context(redirect_stderr(cast(TextIO, _ErasingStream(sys.stderr, line))))
            _showing.enter_context(listening(line.hear))
            _showing.enter_context(line.running())
        yield


def end_progress() -> None:
    """Show no more progress. A command calls this before it waits for the user, or starts a program for them."""
    _showing.close()


class _Line:
    """It is drawn without rich's `Live`, which hides the cursor, and sends standard output to its own stream."""

    def __init__(self, terminal: TextIO) -> None:
        # The drawing thread would take seconds to import these while a solver keeps the interpreter busy.
        from rich.console import Console
        from rich.control import Control
        from rich.progress_bar import ProgressBar
        from rich.segment import ControlType
        from rich.spinner import Spinner
        from rich.text import Text

        self._console = Console(file=terminal)
        self._erasure = Control(ControlType.CARRIAGE_RETURN, (ControlType.ERASE_IN_LINE, 2))
        self._spinner = Spinner("line" if self._console.options.ascii_only else "dots", style="progress.spinner")
        self._bar, self._text = ProgressBar(total=1, width=_BAR), Text
        self._activities: tuple[Activity, ...] = ()
        self._lock = threading.RLock()
        self._began = self._last_output = time.monotonic()
        self._drawn = False

    def hear(self, activities: tuple[Activity, ...]) -> None:
        self._activities = activities
        if activities and activities[-1].blocking:
            self._last_output -= _DELAY
            with suppress(OSError):
                self._draw()

    @contextmanager
    def running(self) -> Iterator[None]:
        stopped = threading.Event()

        def redraw() -> None:
            with suppress(OSError):  # the terminal may be closed while the work goes on
                while not stopped.wait(_FRAME):
                    self._draw()

        thread = threading.Thread(target=redraw, name="progress", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stopped.set()
            thread.join()
            self._erase()

    @contextmanager
    def out_of_the_way(self) -> Iterator[None]:
        """Erase the line for the command's own output. It comes back after another silence."""
        with self._lock:
            self._erase()
            yield
            self._last_output = time.monotonic()

    def _erase(self) -> None:
        if self._drawn:
            self._drawn = False
            with suppress(OSError):
                self._console.control(self._erasure)

    def _draw(self) -> None:
        with self._lock:
            now = time.monotonic()
            if now - self._last_output < _DELAY:
                return
            activity = summary(self._activities) or Activity("Working")
            minutes, seconds = divmod(int(now - self._began), 60)
            tail = self._text(" ")
            if activity.share is not None:
                self._bar.update(activity.share)
                for segment in self._console.render(self._bar):
                    tail.append(segment.text, segment.style)
                tail.append(f" {activity.share:4.0%} ")
            tail.append(f"{minutes}:{seconds:02}", "progress.elapsed")
            # A line that wrapped could not be erased, so the last column stays free.
            width = self._console.width - 1
            line = self._text.assemble(cast(Any, self._spinner.render(now)), " ", " ".join(activity.name.split()))
            line.truncate(max(width - tail.cell_len, width // 2), overflow="crop")
            line.append(tail).truncate(width, overflow="crop")
            self._drawn = True
            with self._console:  # one write, so that it does not flicker
                self._console.control(self._erasure)
                self._console.print(line, end="", soft_wrap=True)


class _ErasingStream:
    """Standard output or error, which erases the line of progress before anything is written."""

    def __init__(self, stream: TextIO, line: _Line) -> None:
        self._stream, self._line = stream, line

    def write(self, text: str) -> int:
        with self._line.out_of_the_way():
            return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
