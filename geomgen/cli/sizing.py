"""What the commands that size a design from its duty share: options, the table, JSON and the file."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from geomgen.cli.shared import exit_status, setting, tell
from geomgen.errors import DesignError

if TYPE_CHECKING:
    from geomgen.design.schema import Key
    from geomgen.sizing.duty import Column, Duty
    from geomgen.sizing.offer import Offer


class DutyCommand(TyperCommand):
    """A command that is named after a kind. An option with no help of its own shows that of the duty's key."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        from geomgen.design.schema import describe
        from geomgen.sizing.front import duty_class

        keys = {key.name: key for key in describe(duty_class(str(self.name)))}
        for each in self.params:
            if isinstance(each, TyperOption) and not each.help:
                each.help, each.show_default = _help(keys[str(each.name)]), False
        super().format_help(ctx, formatter)


def _help(key: Key) -> str:
    from geomgen.design.remedies import shown
    from geomgen.design.schema import explanation

    text = explanation(key)
    if key.default is not None and key.shape != "flag":
        text += f"; by default {key.default if isinstance(key.default, str) else shown(key.default)}"
    return f"{text[0].upper()}{text[1:]}."


def option(metavar: str, *flags: str, about: str = "") -> Any:
    """Return an option of a duty. Its type is `str | None`, since the duty reads the unit and holds the default."""
    return typer.Option(*flags, metavar=metavar, help=about)


Rows = Annotated[str | None, option("N", "--rows")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the rows as JSON, each with its design.")]
Output = Annotated[Path | None, option("FILE", "--output", "-o", about="Write the best row as a design file.")]
Row = Annotated[int | None, option("N", "--row", about="The row to write in place of the first.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", "--force", help="Replace the file if it exists.")]
# The same, for a duty whose --force is a load.
OverwriteOnly = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]


def size(kind: str, options: Mapping[str, Any]) -> None:
    """Run `geomgen select KIND`.

    Args:
        kind: The kind of design.
        options: The command's arguments. All but `as_json`, `output`, `row` and `overwrite` are keys of the duty.
            `settings`, if the duty has that key, is a list of KEY=VALUE.
    """
    from geomgen.sizing.duty import DutyError
    from geomgen.sizing.front import duty_class, offers_for
    from geomgen.sizing.offer import design_keys

    keys = dict(options)
    as_json, output, row, overwrite = (keys.pop(name) for name in ("as_json", "output", "row", "overwrite"))
    with exit_status():
        if "settings" in keys:
            keys["settings"] = dict(map(setting, keys["settings"] or []))
        output = checked_output(output, row, overwrite, f"{kind}.toml")
        try:
            duty = duty_class(kind).checked(keys)
            offers = offers_for(duty)
        except DutyError as error:
            raise DesignError(error.worded(as_flags), error.key) from None
        if row is not None and not 1 <= row <= len(offers):
            raise DesignError(f"--row {row}: the table has rows 1 to {len(offers)}. --row 1 would work.", "--row")
        if output is not None:
            offers[(row or 1) - 1].save(output, overwrite=True)
        if as_json:
            print(json.dumps([offer.figures | {"design": design_keys(offer)} for offer in offers], indent=2))
        else:
            _print_table(duty, offers)
        if output is not None:
            tell(f"Wrote row {row or 1} to {output}. Next: geomgen build {output}")
        elif not as_json:
            tell("-o FILE writes the first row as a design, or with --row N another.")


def as_flags(keys: Mapping[str, Any]) -> str:
    words = []
    for key, value in keys.items():
        words.append("--set" if key == "settings" else f"--{key.replace('_', '-')}")
        if value is not None and not isinstance(value, bool | Mapping):
            entries = value if isinstance(value, list | tuple) else [value]
            words.append(",".join(f"{entry:.10g}" if isinstance(entry, float) else str(entry) for entry in entries))
    return " ".join(words)


def checked_output(output: Path | None, row: int | None, overwrite: bool, example: str) -> Path | None:
    """Return the file to write. It refuses one that would replace another, and a --row without one."""
    from geomgen.design.files.writing import refuse_to_replace

    if output is not None:
        refuse_to_replace(output := Path(output), overwrite, "--overwrite")
    elif row is not None:
        raise DesignError(f"--row {row}: it chooses what --output writes. Adding -o {example} would work.", "--row")
    return output


def aligned(columns: Sequence[Sequence[str]]) -> list[str]:
    """Return the lines of a table, with each column set to the right."""
    padded = [[entry.rjust(max(map(len, column))) for entry in column] for column in columns]
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def _print_table(duty: Duty, offers: Sequence[Offer]) -> None:
    from geomgen.sizing.offer import cell

    def entries(column: Column) -> list[str]:
        return [column.head, column.unit, *(cell(offer, column) for offer in offers)]

    columns = [["row", "", *map(str, range(1, len(offers) + 1))], *map(entries, duty.columns)]
    print(f"For {duty.summary()}:", "", *aligned(columns), "", *duty.notes(), sep="\n")
