"""Downloads and duties. Each has a process of its own, so editing goes on and the CAD kernel's memory is freed."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from geomgen.editor.messages import Message
from geomgen.editor.solver import Solver
from geomgen.errors import DesignError


class Errands:
    """One errand runs at a time. `progress` is None when there is none, and `changed` is as a `Builder` takes it."""

    def __init__(self, folder: Path, changed: Callable[[bool], None]) -> None:
        self.progress: dict[str, Any] | None = None
        self._changed, self._solver = changed, Solver(folder)

    async def run(self, title: str, job: str, **arguments: Any) -> dict[str, Any]:
        """Return a job's result, with its `warnings`. Raises DesignError if it is refused or cancelled."""
        if self.progress:
            raise DesignError("Another download or search is under way. Wait for it, or cancel it.")
        heard: list[Message] = []

        def hear(message: Message) -> None:
            if message.subject == "progress":
                self.progress = message.fields
                self._changed(True)
            else:
                heard.append(message)

        self.progress = {"name": title, "share": None}
        self._changed(False)
        try:
            await self._solver.run(job, arguments, hear)
        finally:
            await self._solver.close()
            self.progress = None
            self._changed(False)
        if self._solver.cancelled:
            raise DesignError("It was cancelled.")
        *warnings, outcome = (message.fields for message in heard)
        if heard[-1].subject == "refusal":
            raise DesignError(outcome["text"], outcome.get("key"), outcome.get("offers", ()))
        return outcome | {"warnings": [warning["text"] for warning in warnings]}

    def cancel(self) -> None:
        self._solver.cancel()
