"""Check a design's part tables, with the same advice as its own keys get."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pydantic import ValidationError

from geomgen.design.messages import Keys, Trial, invalid
from geomgen.design.part_tables import PartTable, PartTables
from geomgen.design.remedies import reworded
from geomgen.design.spelling import key_name
from geomgen.errors import DesignError


def checked_tables(keys: Keys, trial: Trial | None) -> PartTables:
    """Return the tables under a design's key `parts`, each with its stated keys in their plain form."""
    given = keys["parts"]
    if not isinstance(given, Mapping) or not all(isinstance(table, Mapping) for table in given.values()):
        raise DesignError("parts: it must hold a table for each part, as [parts.wheel] does.", "parts")
    tables = PartTables()
    for written, table in given.items():
        name = key_name(str(written))
        if name in tables:
            raise DesignError(f"parts.{name}: the table stands twice.", f"parts.{name}")
        try:
            tables[name] = PartTable.model_validate(table).as_stated()
        except ValidationError as error:
            own = {key_name(str(key)): value for key, value in table.items()}
            own_trial = trial and partial(_with_table, trial, keys, written)
            fault = invalid(error, "part table", PartTable.model_fields, own, own_trial)
            raise reworded(fault, f"[parts.{name}] {fault}", f"parts.{name}") from None
    return tables


def _with_table(trial: Trial, keys: Keys, name: Any, table: Keys) -> str | None:
    return trial(keys | {"parts": {**keys["parts"], name: table}})
