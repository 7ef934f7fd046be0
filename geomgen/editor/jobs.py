"""The work of a solver process. Each job takes plain data, and yields messages for the server.

A design comes as its text and its file's name. The jobs run in its folder, so messages name tables as the form does.
"""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from geomgen.design.files.keys import parsed_keys
from geomgen.design.remedies import reworded
from geomgen.editor.downloads import write_download
from geomgen.editor.messages import Message
from geomgen.errors import DesignError
from geomgen.loading import design_from
from geomgen.mechanisms.base import Design
from geomgen.mechanisms.worked_out import tabled_parts, worked_out
from geomgen.model import for_back_ends
from geomgen.sizing.front import duty_class, offers_for
from geomgen.sizing.offer import cell, design_text
from geomgen.view.instalments import instalments


def rebuild(text: str, name: str) -> Iterator[Message]:
    """Solve a design, and yield what the form and the page show of it."""
    design = _design(text, Path(name))
    model = design.build()
    about = {"worked_out": worked_out(design, model), "tables": tabled_parts(model), "parts": list(model.parts)}
    # The page itself says which analyses failed.
    contents = instalments(for_back_ends(model), lambda _: None)
    yield Message("solved", about, next(contents))
    for instalment in contents:
        yield Message("instalment", content=instalment)


def download(text: str, name: str, format_name: str, part: str) -> Iterator[Message]:
    """Write a design in one format, and yield the file's name."""
    model = _design(text, Path(name)).build()
    yield Message("result", {"file": write_download(model, Path(name), format_name, part).name})


def size(kind: str, keys: Mapping[str, Any]) -> Iterator[Message]:
    """Yield the table of the designs that meet a duty, with the file of each."""
    duty = duty_class(kind).checked(keys)
    rows = [
        {"cells": [cell(offer, column) for column in duty.columns], "text": design_text(offer)}
        for offer in offers_for(duty)
    ]
    heads = [f"{column.head}, {column.unit}" if column.unit else column.head for column in duty.columns]
    yield Message("result", {"summary": duty.summary(), "heads": heads, "rows": rows, "notes": list(duty.notes())})


def _design(text: str, path: Path) -> Design:
    try:
        return design_from(parsed_keys(path, text).keys, path)
    except DesignError as error:
        # The refusal stands at its field, and needs no file's name.
        raise reworded(error, str(error).removeprefix(f"{path}: ")) from None


JOBS: dict[str, Callable[..., Iterator[Message]]] = {job.__name__: job for job in (rebuild, download, size)}
