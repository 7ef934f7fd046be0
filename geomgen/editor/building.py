"""Keeps the model up with the draft. The newest change wins, and the last model that built stays."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from geomgen.editor.messages import Message
from geomgen.editor.solver import Solver

# "analysing" is when the new parts are shown, and their loads or plots are still to come.
Status = Literal["solving", "analysing", "done", "refused", "cancelled"]


@dataclass
class Built:
    """What the form and the page show of one model. `tables` holds the paths of the part tables that it may have."""

    number: int = 0
    worked_out: dict[str, Any] = field(default_factory=dict)
    tables: list[str] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    instalments: list[bytes] = field(default_factory=list)


class Builder:
    """`changed` is called whenever there is something new to show, with whether that is only progress."""

    def __init__(self, folder: Path, changed: Callable[[bool], None]) -> None:
        self.status: Status = "done"
        self.built = Built()
        self.is_current = False  # whether that model is of the draft as it stands
        self.refusal: dict[str, Any] | None = None
        self.progress: dict[str, Any] | None = None
        self.warnings: list[str] = []
        self._changed, self._solver = changed, Solver(folder)
        self._wanted: dict[str, str] = {}
        self._is_wanted = asyncio.Event()

    @property
    def is_left_behind(self) -> bool:
        """Return whether the model is of an earlier design, with no solve under way to replace it."""
        return not self.is_current and self.status != "solving"

    def build(self, text: str, name: str) -> None:
        """Drop the solve that is under way, and solve this design in its place."""
        self._solver.cancel()
        self._wanted = {"text": text, "name": name}
        self._is_wanted.set()
        self.status, self.refusal, self.progress, self.warnings = "solving", None, None, []
        self.is_current = False

    def cancel(self) -> None:
        if self.status in ("solving", "analysing"):
            self._solver.cancel()
            self._is_wanted.clear()
            self.status, self.progress = "cancelled", None

    def forget_model(self) -> None:
        self.built = Built(self.built.number + 1)

    async def run(self) -> None:
        """Do what `build` asks for, until this task is cancelled."""
        try:
            while await self._is_wanted.wait():
                if not self._is_wanted.is_set():
                    continue  # it was cancelled before it began
                self._is_wanted.clear()
                await self._solver.run("rebuild", self._wanted, self._hear)
                if not self._solver.cancelled:
                    self.status, self.progress = "refused" if self.refusal else "done", None
                    self._changed(False)
        finally:
            await self._solver.close()

    def _hear(self, message: Message) -> None:
        match message.subject:
            case "progress":
                self.progress = message.fields
            case "warning":
                self.warnings.append(message.fields["text"])
            case "solved":
                self.built = Built(self.built.number + 1, **message.fields, instalments=[message.content])
                self.status, self.progress, self.is_current = "analysing", None, True
            case "instalment":
                self.built.instalments.append(message.content)
            case "refusal":
                self.refusal = message.fields
        self._changed(message.subject == "progress")
