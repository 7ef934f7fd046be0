"""Design files as geomgen writes them: TOML with a comment on each key, or plain JSON."""

import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from geomgen.design.files.toml_text import assignment, comment_text
from geomgen.design.fit_keys import with_fits_as_text
from geomgen.design.part_tables import PartTable
from geomgen.design.schema import with_unit
from geomgen.errors import DesignError
from geomgen.public_names import KINDS, imported
from geomgen.staging import staged

_WIDTH = 118


def commented_design(
    keys: Mapping[str, Any],
    fields: Mapping[str, FieldInfo],
    heading: Sequence[str] = (),
    comments: Mapping[str, str] | None = None,
) -> str:
    """Return a design as TOML.

    Args:
        keys: The design's keys, with its `kind` and any `parts` or `stages`.
        fields: The `model_fields` of its class. Their descriptions become the comments.
        heading: Sentences to stand at the top, each on a line of its own.
        comments: Comments in place of the descriptions, by key. Others are given as `parts.wheel.holes` or
            `stages.2.module`.
    """
    lines = [f"# {line}" for sentence in heading for line in textwrap.wrap(comment_text(sentence), _WIDTH)]
    lines += _with_part_tables(keys, fields, comments or {}, "", "")
    for number, stage in enumerate(keys.get("stages", ()), 1):
        own = imported(KINDS[stage["kind"]]).model_fields
        lines += ["", "[[stages]]", *_with_part_tables(stage, own, comments or {}, f"stages.{number}.", "stages.")]
    return "\n".join(lines) + "\n"


def _with_part_tables(
    keys: Mapping[str, Any], fields: Mapping[str, FieldInfo], comments: Mapping[str, str], prefix: str, under: str
) -> Iterator[str]:
    """`prefix` leads the keys of `comments`, and `under` the tables' headings."""
    plain = {key: value for key, value in keys.items() if key not in ("parts", "stages")}
    yield from _assignments(plain, fields, comments, prefix)
    for name, table in keys.get("parts", {}).items():
        yield from ("", f"[{under}parts.{name}]")
        yield from _assignments(table, PartTable.model_fields, comments, f"{prefix}parts.{name}.")


def refuse_to_replace(path: Path, overwrite: bool, flag: str = "--force") -> None:
    """Raise DesignError if a command's --output would replace something without the `flag` that allows it."""
    if path.is_dir():
        raise DesignError(f"--output {path}: it is a folder. --output {path / 'design.toml'} would work.", "--output")
    if path.exists() and not overwrite:
        raise DesignError(f"--output {path}: the file exists. Another name or {flag} would work.", "--output")


def write_design(
    path: Path,
    keys: Mapping[str, Any],
    fields: Mapping[str, FieldInfo],
    *,
    heading: Sequence[str] = (),
    comments: Mapping[str, str] | None = None,
) -> None:
    """Write `commented_design` to a file, or replace the file, in one step. A name that ends in .json gets JSON."""
    keys = with_fits_as_text(keys)
    if path.suffix.lower() == ".json":
        text = json.dumps(keys, indent=2, ensure_ascii=False) + "\n"
    else:
        text = commented_design(keys, fields, heading, comments)
    with staged(path.parent) as stage:
        (stage / path.name).write_text(text, encoding="utf-8")


def _assignments(
    keys: Mapping[str, Any], fields: Mapping[str, FieldInfo], comments: Mapping[str, str], prefix: str
) -> Iterator[str]:
    for key, value in keys.items():
        yield assignment(key, value, comments.get(prefix + key) or (with_unit(fields[key]) if key in fields else ""))
