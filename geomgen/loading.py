"""From a design file, or a saved report, to a design of the right kind."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any

from geomgen.design.files import KeyFile, read_keys
from geomgen.design.origin import Origin
from geomgen.design.paths import put, value_at
from geomgen.design.remedies import new_values, refused, reworded, shown
from geomgen.design.spelling import changed, is_auto, key_name, option
from geomgen.errors import DesignError
from geomgen.mechanisms.base import Design, class_of, from_report, keys_to_change, kinds_to_offer
from geomgen.mechanisms.edits import as_edits
from geomgen.public_names import KINDS
from geomgen.report import FORMAT

_REXS_SUFFIXES = (".rexs", ".rexsj", ".rexsz", ".rexs.json", ".xml", ".zip")


def load(path: str | PathLike[str], /, **changes: Any) -> Design:
    """Return the design in a TOML, JSON or REXS file, or in a `report.json`, with any keys changed.

    A report builds the same parts again. With changes, the values that it had worked out are worked out afresh.
    It raises DesignError for a file or a key that is wrong.
    """
    return _design(_read(Path(path)), changes)


def design_from(keys: Mapping[str, Any], path: Path, text: str = "") -> Design:
    """Return the design that a file with these keys would hold. The file itself need not exist.

    Tables are looked for beside `path`. With the file's `text`, an error also gives the line of its key.
    """
    named = {key_name(key): value for key, value in keys.items()}
    if len(named) < len(keys):
        spellings = [key_name(key) for key in keys]
        key = max(named, key=spellings.count)
        raise DesignError(f"{path}: the key {key} stands twice.", key)
    return _design(KeyFile(path, named, text), {})


def files_named(keys: Mapping[str, Any], path: Path) -> dict[str, Path]:
    """Return each table that the keys of the design file at `path` name, by the key's dotted path. Nothing is read.

    The search for an offer may read others, such as one under a misspelt key. `reading_within` bounds them all.
    """

    def names(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
        for key, value in table.items():
            if _names_a_file(key, value):
                yield prefix + key_name(key), value
            elif key_name(key) == "stages" and isinstance(value, list):
                for number, stage in enumerate(value, 1):
                    yield from names(stage if isinstance(stage, Mapping) else {}, f"{prefix}stages.{number}.")

    return {key: path.parent / name for key, name in names(keys, "")}


def _design(file: KeyFile, changes: Mapping[str, Any]) -> Design:
    keys, origin = design_keys(file)
    try:
        if origin.report:
            design = from_report(design_class(keys.pop("kind"), keys), keys, origin)
            if option(changes.get("kind", design.kind), KINDS) == design.kind:
                return design.replace(**changes)
        keys = with_changes(keys, changes)
        return design_class(keys.pop("kind", None), keys)(**keys)
    except DesignError as error:
        if error.key in {key_name(key) for key in changes}:
            raise
        raise reworded(error, f"{file.place(error.key)}: {error}") from None


def keys_to_vary(path: Path, changes: Mapping[str, Any]) -> tuple[type[Design], dict[str, Any]]:
    """Return a file's kind and its keys with the changes, for a sweep to complete and vary."""
    keys, origin = design_keys(_read(path))
    if origin.report:
        design = load(path)
        keys = {"kind": design.kind} | keys_to_change(design, changes)
    keys = with_changes(keys, changes)
    return design_class(keys.pop("kind", None), keys), keys


def with_changes(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys with each change made where the file gives its key. Any other is added, to be checked."""
    edits = as_edits(keys, changes)
    added = {path: value for path, value in edits.items() if value_at(keys, path) is None}
    result = deepcopy(changed(keys, added))
    for path, value in edits.items():
        if path not in added:
            put(result, path, deepcopy(value))
    return result


def is_design_file(path: Path) -> bool:
    """Return whether a file may be saved over as a design. A report or a REXS model holds more, and may not.

    It raises DesignError for a file that exists and cannot be read.
    """
    return not _is_rexs(path) and not (path.exists() and _is_report(read_keys(path).keys))


def _is_rexs(path: Path) -> bool:
    return path.name.lower().endswith(_REXS_SUFFIXES)


def _is_report(keys: Mapping[str, Any]) -> bool:
    return isinstance(keys.get("design"), dict) and "values" in keys


def _read(path: Path) -> KeyFile:
    if _is_rexs(path):
        from geomgen.exchange.front import rexs_keys

        return KeyFile(path, rexs_keys(path), text="")
    return read_keys(path)


def design_keys(file: KeyFile) -> tuple[dict[str, Any], Origin]:
    """Return the keys of the design in a file, with its kind, and what a report says of them."""
    keys, origin = dict(file.keys), Origin()
    if (version := keys.pop("format", FORMAT)) != FORMAT:
        raise DesignError(
            f"format = {shown(version)}: this geomgen reads files up to format {FORMAT}; a later one may read this.",
            "format",
        )
    if _is_report(keys):
        stated = keys.get("stated")
        origin = Origin(file.path.name, stated if isinstance(stated, dict) else None)
        keys = {"kind": keys.get("kind")} | keys["design"]
    return beside(file.path, keys), origin


def beside(path: Path, keys: dict[str, Any]) -> dict[str, Any]:
    """Return the keys with each table's name made a path beside the file that names it."""
    if isinstance(stages := keys.get("stages"), list):
        keys = keys | {"stages": [beside(path, each) if isinstance(each, dict) else each for each in stages]}
    return keys | {key: str(path.parent / value) for key, value in keys.items() if _names_a_file(key, value)}


def _names_a_file(key: str, value: object) -> bool:
    return key_name(key).endswith("_table") and isinstance(value, str) and not is_auto(value)


def design_class(kind: object, keys: Mapping[str, Any] | None = None) -> type[Design]:
    """Return the class of a kind. For an unknown one, the error offers a kind that builds with the `keys`."""
    kind = option(kind, KINDS)
    if isinstance(kind, str) and kind in KINDS:
        return class_of(kind)
    cause = "kind: it is missing" if kind is None else f"kind = {shown(kind)}: there is no such kind"
    message = f"{cause}; the kinds are {', '.join(KINDS)}."
    raise refused(message, "kind", kinds_to_offer(kind, KINDS, keys or {}), new_values)
