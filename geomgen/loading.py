"""From a design file, or a saved report, to a design of the right kind."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from geomgen.design.files import KeyFile, read_keys
from geomgen.design.messages import nearest
from geomgen.design.origin import Origin
from geomgen.design.remedies import refused, reworded, shown
from geomgen.design.spelling import changed, key_name, option
from geomgen.errors import DesignError
from geomgen.mechanisms.base import Design, class_of, failure, from_report, keys_to_change
from geomgen.public_names import KINDS
from geomgen.report import FORMAT

_REXS_SUFFIXES = (".rexs", ".rexsj", ".rexsz", ".rexs.json", ".xml", ".zip")


def load(path: str | PathLike[str], /, **changes: Any) -> Design:
    """Return the design in a TOML, JSON or REXS file, or in a `report.json`, with any keys changed.

    A report builds the same parts again. With changes, the values that it had worked out are worked out afresh.
    It raises DesignError for a file or a key that is wrong.
    """
    file = _read(Path(path))
    keys, origin = design_keys(file)
    try:
        if origin.report:
            design = from_report(design_class(keys.pop("kind"), keys), keys, origin)
            if option(changes.get("kind", design.kind), KINDS) == design.kind:
                return design.replace(**changes)
        keys = changed(keys, changes)
        return design_class(keys.pop("kind", None), keys)(**keys)
    except DesignError as error:
        if error.key in changed({}, changes):
            raise
        raise reworded(error, f"{file.place(error.key)}: {error}") from None


def keys_to_vary(path: Path, changes: Mapping[str, Any]) -> tuple[type[Design], dict[str, Any]]:
    """Return a file's kind and its keys with the changes, for a sweep to complete and vary."""
    keys, origin = design_keys(_read(path))
    if origin.report:
        design = load(path)
        keys = {"kind": design.kind} | keys_to_change(design, changes)
    keys = changed(keys, changes)
    return design_class(keys.pop("kind", None), keys), keys


def _read(path: Path) -> KeyFile:
    if path.name.lower().endswith(_REXS_SUFFIXES):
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
    if isinstance(keys.get("design"), dict) and "values" in keys:
        stated = keys.get("stated")
        origin = Origin(file.path.name, stated if isinstance(stated, dict) else None)
        keys = {"kind": keys.get("kind")} | keys["design"]
    return beside(file.path, keys), origin


def beside(path: Path, keys: dict[str, Any]) -> dict[str, Any]:
    """Return the keys with each table's name made a path beside the file that names it."""
    if isinstance(stages := keys.get("stages"), list):
        keys = keys | {"stages": [beside(path, each) if isinstance(each, dict) else each for each in stages]}
    tables = (key for key, value in keys.items() if key_name(key).endswith("_table") and isinstance(value, str))
    return keys | {key: str(path.parent / keys[key]) for key in tables if keys[key].lower() != "auto"}


def design_class(kind: object, keys: Mapping[str, Any] | None = None) -> type[Design]:
    """Return the class of a kind. For an unknown one, the error offers a kind that builds with the `keys`."""
    kind = option(kind, KINDS)
    if isinstance(kind, str) and kind in KINDS:
        return class_of(kind)
    cause = "kind: it is missing" if kind is None else f"kind = {shown(kind)}: there is no such kind"
    message = f"{cause}; the kinds are {', '.join(KINDS)}."
    likeliest = sorted(KINDS, key=lambda name: name != nearest(str(kind), KINDS))
    meant = next((name for name in likeliest if keys and failure(class_of(name), keys) is None), None)
    raise refused(message, "kind", [{"kind": meant}] if meant else [])
