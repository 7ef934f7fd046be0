"""`geomgen select planetary`."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geomgen.cli import gear_options as gears
from geomgen.cli import sizing
from geomgen.cli.root import select
from geomgen.cli.shared import exit_status, tell
from geomgen.cli.sizing import option
from geomgen.errors import DesignError
from geomgen.progress import task

if TYPE_CHECKING:
    from geomgen.mechanisms.planetary.selection import Need, Selection

_SHOWN = 20
_NEAREST = 3
# A row's key, its head and its format.
_COLUMNS = (
    ("sun", "sun", "d"), ("planet", "planet", "d"), ("ring", "ring", "d"), ("planets", "planets", "d"),
    ("most_planets", "most", "d"), ("ratio", "ratio", ".4f"), ("ratio_error_percent", "off %", "z.2f"),
    ("delta", "delta", "g"), ("sun_shift", "x sun", "z.3f"), ("planet_shift", "x planet", "z.3f"),
    ("ring_shift", "x ring", "z.3f"), ("sun_mesh_contact_ratio", "contact", ".2f"), ("module", "module", "g"),
    ("ring_diameter", "ring dia", ".1f"), ("planet_tip_cut", "tip cut", "z.2f"),
)  # fmt: skip
_OBSTACLES = {
    "ratio": ("--ratio", "no sun and ring from --min-teeth to --max-teeth come that near the ratio"),
    "coaxiality": ("--ratio", "no planet of at least --min-teeth fits between such a sun and ring"),
    "ring diameter": ("--max-ring-diameter", "every ring for this ratio is larger"),
    "tip thickness": ("--ratio", "the shifts that these counts need make the teeth pointed"),
    "ring root": ("--ratio", "the shifts that these counts need close the ring's spaces before their roots"),
    "interference": ("--ratio", "the tips of planet and ring collide"),
    "contact ratio": ("--ratio", "once the tips are cut against interference, too little contact is left"),
    "neighbour": ("--planets", "the planets would collide"),
    "assembly": ("--planets", "sun + ring cannot be shared evenly among the planets"),
}
# What the list of tooth counts takes, where an option is not given. A duty has defaults of its own.
_UNLOADED = {"tolerance": "1", "pressure_angle": "20", "helix_angle": "0", "min_teeth": 10}
_OF_THE_LIST = (*_UNLOADED, "ratio", "planets", "held", "module", "max_ring_diameter", "max_teeth", "every")
_OF_BOTH = (*_OF_THE_LIST, "as_json", "output", "row", "overwrite")
_ALL_ROWS = 50


@select().command("planetary", cls=sizing.DutyCommand)
def planetary(
    ratio: Annotated[str, option("R", "--ratio")],
    tolerance: gears.Tolerance = None,
    planets: Annotated[
        int | None,
        option(
            "N",
            "--planets",
            about="Number of planets; by default the most that each set takes, up to 12, or 3 to 5 with a torque.",
        ),
    ] = None,
    held: Annotated[str, option("MEMBER", "--held")] = "ring",
    module: Annotated[
        str | None,
        option(
            "MM",
            "--module",
            about="Normal module; by default 1, the largest that fits the ring, or what the torque needs.",
        ),
    ] = None,
    max_ring_diameter: Annotated[str | None, option("MM")] = None,
    pressure_angle: gears.PressureAngle = None,
    helix_angle: gears.HelixAngle = None,
    min_teeth: Annotated[
        int | None, option("N", about="Least teeth on the sun and a planet; by default 10, or 17 with a torque.")
    ] = None,
    max_teeth: Annotated[int, option("N", "--max-teeth")] = 300,
    torque: gears.Torque = None,
    power: gears.Power = None,
    speed: gears.Speed = None,
    life: gears.Life = None,
    application_factor: gears.ApplicationFactor = None,
    material: gears.Material = None,
    accuracy_class: gears.AccuracyClass = None,
    safety: gears.Safety = None,
    contact_safety: gears.ContactSafety = None,
    root_safety: gears.RootSafety = None,
    max_outer_diameter: gears.MaxOuterDiameter = None,
    max_face_width: gears.MaxFaceWidth = None,
    sun_bore: Annotated[str | None, option("MM")] = None,
    settings: gears.Settings = None,
    rows: sizing.Rows = None,
    every: Annotated[
        bool, typer.Option("--all", help=f"Show every row, not the best {_SHOWN}; with a torque, {_ALL_ROWS}.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print every row as JSON.")] = False,
    output: sizing.Output = None,
    row: sizing.Row = None,
    overwrite: sizing.Overwrite = False,
) -> None:
    """List the planetary sets that give a ratio, best first; with a torque, the lightest that carry it."""
    options = dict(locals())
    if torque is not None or power is not None:
        del options["every"]
        sizing.size("planetary", options | {"rows": rows or (_ALL_ROWS if every else None)})
        return
    with exit_status():
        if unused := [key for key, value in options.items() if value and key not in _OF_BOTH]:
            flag = "--set" if unused[0] == "settings" else f"--{unused[0].replace('_', '-')}"
            raise DesignError(f"{flag}: it belongs to a duty, which needs --torque or --power, and --speed.", flag)
    given: dict[str, Any] = {key: _UNLOADED.get(key) if options[key] is None else options[key] for key in _OF_BOTH}
    _list_sets(**given)


def _list_sets(
    *,
    ratio: str,
    tolerance: str,
    planets: int | None,
    held: str,
    module: str | None,
    max_ring_diameter: str | None,
    pressure_angle: str,
    helix_angle: str,
    min_teeth: int,
    max_teeth: int,
    every: bool,
    as_json: bool,
    output: Path | None,
    row: int | None,
    overwrite: bool,
) -> None:
    """List the sets that give a ratio, whatever their load."""
    from geomgen.mechanisms.planetary.kinematics import DRIVES
    from geomgen.mechanisms.planetary.selection import Need, Selection

    diameter = max_ring_diameter
    with exit_status():
        if held not in DRIVES:
            raise DesignError(f"--held {held}: it must be ring, sun or carrier. --held ring would work.", "--held")
        if row is not None and output is None:
            raise DesignError(f"--row {row}: it chooses what --output writes. Adding -o set.toml would work.", "--row")
        fewest = int(_number("--min-teeth", min_teeth, 8, 300, 10))
        need = Need(
            ratio=_ratio(ratio, held),
            tolerance=_number("--tolerance", tolerance.removesuffix("%"), 0, 1e6, 1) / 100,
            planets=None if planets is None else int(_number("--planets", planets, 2, 100, 3)),
            held=held,
            module=None if module is None else _number("--module", module, 0.05, 200, 2, "mm"),
            ring_diameter=None if diameter is None else _number("--max-ring-diameter", diameter, 1, 1e6, 200, "mm"),
            pressure_angle=_number("--pressure-angle", pressure_angle, 14, 25, 20, "degree"),
            helix_angle=_number("--helix-angle", helix_angle, -45, 45, 15, "degree"),
            min_teeth=fewest,
            max_teeth=int(_number("--max-teeth", max_teeth, 3 * fewest, 1000, max(300, 3 * fewest))),
        )
        with task("Searching the tooth counts"):
            found = Selection(need)
        if not found:
            raise _nothing_fits(found)
        if output is not None:
            _write(found, int(_number("--row", 1 if row is None else row, 1, len(found), 1)), Path(output), overwrite)
        if as_json:
            print("[\n" + ",\n".join(map(json.dumps, found.rows())) + "\n]")
        elif output is None or every:
            print(_table(found.rows(slice(None if every else _SHOWN))))
            more = "" if every or len(found) <= _SHOWN else "--all shows every one; "
            tell(f"Sets for {_wanted(need)}: {len(found)}. {more}--row N -o FILE writes one as a design.")


def _number(flag: str, given: str | int, low: float, high: float, example: float, unit: str = "") -> float:
    from geomgen.design.units import number

    try:
        value = float(str(number(given, unit)))
        if not low <= value <= high:
            raise ValueError(f"it must be from {low:g} to {high:g}")
    except ValueError as error:
        raise DesignError(f"{flag} {given}: {error}. {flag} {example:g} would work.", flag) from None
    return value


def _ratio(given: str, held: str) -> float:
    value = _number("--ratio", given, -1e6, 1e6, 5)
    if abs(value) <= 1:
        turned = 1 / abs(value) if 1e-6 <= abs(value) < 1 else 5
        raise DesignError(
            f"--ratio {given}: it must be over 1. A set that speeds up is a reduction driven from its other end. "
            f"--ratio {turned:.6g} would work.",
            "--ratio",
        )
    if value < 0 and held != "carrier":
        raise DesignError(f"--ratio {given}: only a held carrier reverses. --held carrier would work.", "--ratio")
    return math.copysign(value, -1 if held == "carrier" else 1)


def _wanted(need: Need) -> str:
    planets = f", with {need.planets} planets" if need.planets else ""
    return f"a ratio of {need.ratio:g} ± {100 * need.tolerance:g} %{planets}, {need.held} held"


def _nothing_fits(found: Selection) -> DesignError:
    need, (flag, why) = found.need, _OBSTACLES[found.obstacle]
    flag = "--ratio" if flag == "--planets" and need.planets is None else flag
    lines = [f"{flag}: no set gives {_wanted(need)}. The obstacle is the {found.obstacle} condition: {why}."]
    if need.held != "carrier" and (need.ratio < 2) != (need.held == "sun"):
        lines.append(f"Ratios {'under 2 need --held sun' if need.ratio < 2 else 'over 2 need --held ring'}.")
    lines += ["The nearest sets that would work:", _table(found.nearest(_NEAREST), numbered=False)]
    return DesignError("\n".join(lines), flag)


def _table(rows: Iterable[dict[str, Any]], numbered: bool = True) -> str:
    lines = [["row", *(head for _, head, _ in _COLUMNS)]]
    for number, row in enumerate(rows, 1):
        lines.append([str(number), *(format(row[key], style) for key, _, style in _COLUMNS)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(list(map(str.rjust, line, widths))[not numbered :]) for line in lines)


def _write(found: Selection, number: int, output: Path, force: bool) -> None:
    from geomgen.design.remedies import shown
    from geomgen.staging import staged

    if output.exists() and not force:
        raise DesignError(f"--output {output}: the file exists. Another name or --force would work.", "--output")
    (row,) = found.rows(slice(number - 1, number))
    keys = {"kind": "planetary"} | found.design(row)
    shifts = ", ".join(f"{name} {row[f'{name}_shift']:z.4f}" for name in ("sun", "planet", "ring"))
    lines = [
        f"# Ratio {row['ratio']:.6g}. The shifts come to: {shifts}.",
        "# `geomgen new planetary` lists the other keys, such as torque and backlash.",
        *(f"{key} = {shown(value)}" for key, value in keys.items()),
    ]
    text = json.dumps(keys, indent=2) if output.suffix.lower() == ".json" else "\n".join(lines)
    with staged(output.parent) as stage:
        (stage / output.name).write_text(text + "\n", encoding="utf-8")
    counts = f"{row['sun']}/{row['planet']}/{row['ring']} with {row['planets']} planets"
    tell(f"Wrote {counts} to {output}. Next: geomgen build {output}")
