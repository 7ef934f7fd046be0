"""All that the editor holds: the draft, its model and its form. Every open tab shows the same."""

import asyncio
import json
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from geomgen.design.remedies import Changes, assignments
from geomgen.editor.building import Builder
from geomgen.editor.downloads import output_folder
from geomgen.editor.draft import Draft, free_name
from geomgen.editor.errands import Errands
from geomgen.editor.form import Section, design_form
from geomgen.errors import DesignError
from geomgen.loading import files_named

_LOOK_EVERY = 0.4  # s, at the design's file and its tables
_PROGRESS_EVERY = 0.2  # s
_LONGEST_WAIT = 25.0  # s, after which a tab asks again


class Workbench:
    """`path` is a design file, or a name for one that is still to be made, or only the folder for that."""

    def __init__(self, path: Path) -> None:
        self._new_name = None if path.exists() else path
        self._folder = path if path.is_dir() else path.parent
        self.draft = Draft.opened(path) if path.exists() and not path.is_dir() else None
        self.builder, self.errands = Builder(self._folder, self._changed), Errands(self._folder, self._changed)
        self.downloads: dict[str, Path] = {}  # only these files are served
        self._version = self._designs = self._edits = 0
        self._news = asyncio.Event()
        self._progress_due: asyncio.TimerHandle | None = None
        self._table_times: list[int] = []
        self._closing = False

    async def run(self) -> None:
        """Build the draft and watch its files, until this task is cancelled."""
        self.rebuild()
        # Unlike gather, a group waits for the builder to end its solver's process.
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self.builder.run())
            tasks.create_task(self._watch())

    def close(self) -> None:
        """Let go of the tabs that are waiting."""
        self._closing = True
        self.errands.cancel()
        self._changed()

    async def state_after(self, version: int) -> dict[str, Any]:
        """Wait until there is something that a tab with this version has not seen, and return the state."""
        if version == self._version and not self._closing:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._news.wait(), _LONGEST_WAIT)
        return self.state()

    def state(self) -> dict[str, Any]:
        draft, builder, built = self.draft, self.builder, self.builder.built
        state = {"version": self._version, "errand": self.errands.progress}
        if draft is None:
            return state | {"design": None}
        return state | {
            "design": self._designs,
            "name": draft.path.name,
            "unsaved": draft.unsaved,
            "hasWorkToLose": draft.has_work_to_lose,
            "canUndo": draft.can_undo,
            "canRedo": draft.can_redo,
            "outsideEdit": draft.outside_edit,
            "edits": self._edits,
            "form": f"{self._edits}.{built.number}.{builder.is_left_behind}",
            "status": builder.status,
            "progress": builder.progress,
            "warnings": builder.warnings,
            "refusal": builder.refusal and refusal_data(**builder.refusal),
            "model": built.number,
            "modelIsCurrent": builder.is_current,
            "instalments": len(built.instalments),
            "parts": built.parts,
        }

    def form(self) -> Section:
        built = self.builder.built
        return design_form(self._draft.keys, {} if self.builder.is_left_behind else built.worked_out, built.tables)

    def start(self, kind: str, text: str) -> None:
        """Put a new design, from its TOML, in place of the draft. The file of the one before stays as it is."""
        path = self._new_name if self._new_name and not self._new_name.exists() else free_name(self._folder, kind)
        if path.suffix.lower() == ".json":
            text = json.dumps(tomllib.loads(text), indent=2, ensure_ascii=False) + "\n"
        self.draft = Draft(path, text)
        self._designs += 1
        self.builder.forget_model()
        self.rebuild()

    def type_in(self, path: str, texts: Sequence[str], gesture: str) -> None:
        form = self.form()
        if (field := form.field_at(path)) is None:
            raise DesignError(f"{path}: the form has no such field.", path)
        self._change(form, field.changes(texts), gesture)

    def change(self, changes: Changes) -> None:
        self._change(self.form(), changes, gesture="")

    def _change(self, form: Section, changes: Changes, gesture: str) -> None:
        with self.editing() as draft:
            draft.change(changes, lambda path: field.comment if (field := form.field_at(path)) else "", gesture)

    @contextmanager
    def editing(self) -> Iterator[Draft]:
        """Give the draft, and afterwards show what was done to it, even if that was refused halfway."""
        before = self._draft.text
        try:
            yield self._draft
        finally:
            if self._draft.text != before:
                self.rebuild()
            self._changed()

    def rebuild(self) -> None:
        if self.draft:
            self._edits += 1
            self._table_times = self._times_of_tables()
            self.builder.build(self.draft.text, self.draft.path.name)
            self._changed()

    def cancel(self) -> None:
        self.builder.cancel()
        self._changed()

    async def download(self, format_name: str, part: str) -> dict[str, Any]:
        """Write the draft in a format, and return the file's name and folder, with any warnings."""
        text, path = self._draft.text, self._draft.path
        result = await self.errands.run(
            "Writing the download", "download", text=text, name=path.name, format_name=format_name, part=part
        )
        self.downloads[result["file"]] = output_folder(path) / result["file"]
        return result | {"folder": str(output_folder(path).relative_to(path.parent))}

    @property
    def _draft(self) -> Draft:
        if self.draft is None:
            raise DesignError("No design is open. Choose a kind first.")
        return self.draft

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            if self.draft is None:
                continue
            text = self.draft.text
            if self.draft.look_at_file():
                self._changed()
            if self.draft.text != text or self._times_of_tables() != self._table_times:
                self.rebuild()

    def _times_of_tables(self) -> list[int]:
        times = []
        for file in files_named(self._draft.keys, self._draft.path).values():
            with suppress(OSError, ValueError):  # the solver refuses such a file, and says why
                times.append(file.stat().st_mtime_ns)
        return times

    def _changed(self, only_progress: bool = False) -> None:
        if only_progress:
            self._progress_due = self._progress_due or asyncio.get_running_loop().call_later(
                _PROGRESS_EVERY, self._changed
            )
            return
        if self._progress_due:
            self._progress_due.cancel()
        self._version, self._progress_due = self._version + 1, None
        self._news.set()
        self._news = asyncio.Event()


def refusal_data(text: str, key: str | None = None, offers: Sequence[Changes] = ()) -> dict[str, Any]:
    """Return a refusal as the page shows it, with a label for the button of each offer."""
    return {"text": text, "key": key, "offers": [{"label": _label(each), "changes": each} for each in offers]}


def _label(changes: Changes) -> str:
    return " and ".join(
        f"leave out {path}" if value is None else assignments({path: value}) for path, value in changes.items()
    )
