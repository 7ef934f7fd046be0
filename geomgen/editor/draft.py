"""The design that is being edited: its text, the texts before it, and how it stands to its file."""

import difflib
import json
import os
import warnings
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from geomgen.design.files.keys import design_bytes, is_json, parsed_keys, valid_toml
from geomgen.design.files.text import decoded, reading_within
from geomgen.design.files.writing import commented_design
from geomgen.design.paths import put, value_at
from geomgen.design.remedies import Changes
from geomgen.editor.toml_edits import changed_text
from geomgen.errors import DesignError
from geomgen.loading import is_design_file, keys_to_vary
from geomgen.mechanisms.base import as_json
from geomgen.mechanisms.edits import applied, as_edits
from geomgen.staging import write_whole

_MOST_UNDOS = 200
_LONGEST_NAME = 200  # bytes


class Draft:
    """Nothing reaches the file until `save`.

    Attributes:
        keys: The keys of its text.
        outside_edit: What to tell the user, while the file holds an edit that the draft has not taken in.
    """

    def __init__(self, path: Path, text: str) -> None:
        """Start a design that has no file yet. `path` is the name that Save proposes."""
        self.path, self.outside_edit = path, ""
        self._earlier: deque[str] = deque(maxlen=_MOST_UNDOS)
        self._undone: list[str] = []
        self._gesture = ""
        self._saved_text: str | None = None
        self._saved_content = b""  # that text as its file holds it
        self._seen: bytes | None = None  # the file at the last look
        self._show(text)

    @classmethod
    def opened(cls, path: Path) -> Self:
        """Open a design file. A report or a REXS model becomes a new design beside it, and is never saved over."""
        if not is_design_file(path):
            return cls(free_name(path.parent, path.stem), _as_design(path))
        content = design_bytes(path)
        draft = cls(path, decoded(path, content))
        draft._take_as_saved(content)
        return draft

    @property
    def unsaved(self) -> bool:
        return self.text != self._saved_text

    @property
    def has_work_to_lose(self) -> bool:
        """An example that was only looked at is unsaved too, but dropping it loses nothing."""
        return self.unsaved and (self.can_undo or self.can_redo)

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def unsaved_lines(self) -> str:
        """Return the lines that differ from the file, as a patch shows them."""
        lines = difflib.unified_diff((self._saved_text or "").splitlines(), self.text.splitlines(), lineterm="", n=1)
        return "\n".join(list(lines)[2:])

    def change(self, changes: Changes, comment_for: Callable[[str], str], gesture: str = "") -> None:
        """Set keys by their paths; None removes one. The changes of one `gesture`, such as a drag, undo as one."""
        text = before = self._text_to_change(changes)
        edits = as_edits(parsed_keys(self.path, text).keys, changes).items()
        if is_json(self.path, text):
            keys = json.loads(text)
            for path, value in edits:
                put(keys, path, value)
            text = json.dumps(keys, indent=2, ensure_ascii=False, default=str) + "\n"
        else:
            text = valid_toml(text)
            for path, value in edits:
                text = changed_text(text, path, value, comment_for(path))
        self._step_to(text, gesture)
        self._before_change = before

    def undo(self) -> None:
        if self._earlier:
            self._undone.append(self.text)
            self._show(self._earlier.pop())

    def redo(self) -> None:
        if self._undone:
            self._earlier.append(self.text)
            self._show(self._undone.pop())

    def look_at_file(self) -> bool:
        """Take in an edit from outside, unless that would drop unsaved changes. Return whether the file has changed."""
        if self._saved_text is None:
            return False
        try:
            content = design_bytes(self.path) if os.path.lexists(self.path) else None
        except DesignError as error:
            before, self.outside_edit, self._seen = self.outside_edit, str(error), b""
            return before != self.outside_edit
        if content == self._seen:
            return False
        self._seen = content
        if content is None:
            # Some editors remove a file for a moment while they save it, so the saved text is not forgotten.
            self.outside_edit = f"{self.path.name} was removed or renamed outside."
        elif content == self._saved_content:
            self.outside_edit = ""
        elif self.unsaved:
            self.outside_edit = f"{self.path.name} was changed outside, and there are unsaved changes here."
        else:
            try:
                self.load_file()
            except DesignError as error:
                self.outside_edit = f"{self.path.name} was changed outside, and cannot be read. {error}"
        return True

    def load_file(self) -> None:
        """Take the file as it is now. Undo brings back what stood here before."""
        content = design_bytes(self.path)
        self._step_to(decoded(self.path, content))
        self._take_as_saved(content)

    def save(self, name: str, over_outside_edit: bool = False) -> None:
        """Write the text under a name in the design's folder. It replaces no file but its own, as it last saw that."""
        path = self._path_named(name)
        if self._saved_text is not None and path == self.path:
            self.look_at_file()
            if self.outside_edit and path.exists() and not over_outside_edit:
                raise DesignError(f"{name} is not saved, since that would lose the edit that was made outside.")
        elif os.path.lexists(path):
            raise DesignError(f"{path.name}: another file has this name. {_another_name(path)} would work.")
        line_end = "\r\n" if b"\r\n" in self._saved_content else "\n"
        content = self.text.replace("\n", line_end).encode() if self.unsaved else self._saved_content
        try:
            write_whole(path, content)
        except OSError as error:
            is_locked = isinstance(error, PermissionError) and os.access(path.parent, os.W_OK)
            better = f" A copy under another name, such as {_another_name(path)}, would work." if is_locked else ""
            raise DesignError(f"{path.name} is not saved: {error.strerror}.{better}") from None
        self.path = path
        self._take_as_saved(content)

    def _text_to_change(self, changes: Changes) -> str:
        """Return the text from before the last change, if these changes set what that one removed.

        A box that is emptied and filled again then keeps its line's place and comment.
        """
        are_new = all(value_at(self.keys, path) is None for path in changes)
        # A table that is added is another stage or circle of holes, to which the old comments do not apply.
        if self._before_change and are_new and not any(isinstance(value, dict) for value in changes.values()):
            keys = parsed_keys(self.path, self._before_change).keys
            were_there = all(value_at(keys, path) is not None for path in changes)
            if were_there and applied(keys, changes) == applied(self.keys, changes):
                return self._before_change
        return self.text

    def _path_named(self, name: str) -> Path:
        if name == self.path.name:
            return self.path
        name, suffix = name.strip(), ".json" if is_json(self.path, self.text) else ".toml"
        plain = name.isprintable() and not set(name) & set("/\\:") and len(name.encode()) <= _LONGEST_NAME
        if not (name and plain) or name.startswith("."):
            raise DesignError(f"A design is saved in its own folder, under a plain name. design{suffix} would work.")
        return self.path.with_name(name if name.lower().endswith(suffix) else name + suffix)

    def _take_as_saved(self, content: bytes) -> None:
        self._saved_text, self._saved_content, self._seen, self.outside_edit = self.text, content, content, ""

    def _step_to(self, text: str, gesture: str = "") -> None:
        before, goes_on = self.text, bool(gesture) and gesture == self._gesture
        if text != before:
            self._show(text)
            if not goes_on:
                self._earlier.append(before)
            self._undone.clear()
            self._gesture = gesture

    def _show(self, text: str) -> None:
        self.keys: dict[str, Any] = parsed_keys(self.path, text).keys
        self.text, self._gesture, self._before_change = text, "", ""


def free_name(folder: Path, stem: str, suffix: str = ".toml") -> Path:
    """Return the first of stem.toml, stem-2.toml and so on that no file has."""
    path, number = folder / f"{stem}{suffix}", 1
    while os.path.lexists(path):
        number += 1
        path = folder / f"{stem}-{number}{suffix}"
    return path


def _another_name(path: Path) -> str:
    return free_name(path.parent, path.stem, path.suffix).name


def _as_design(path: Path) -> str:
    """Return the design in a report or a REXS model as TOML. What the reader warns of heads it."""
    with warnings.catch_warnings(record=True) as remarks, reading_within(path.parent):
        warnings.simplefilter("always", UserWarning)
        kind, keys = keys_to_vary(path, {})
    for remark in remarks:
        warnings.warn(remark.message, stacklevel=1)
    stated = {key: value for key, value in as_json(keys).items() if value is not None}
    heading = [f"From {path.name}.", *(str(remark.message) for remark in remarks)]
    return commented_design({"kind": kind.kind} | stated, kind.model_fields, heading)
