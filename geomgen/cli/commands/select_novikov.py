"""`geomgen select novikov`."""

import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from geomgen.cli.root import select
from geomgen.cli.shared import exit_status, setting, tell
from geomgen.cli.sizing import option
from geomgen.errors import DesignError

_SETTABLE = ("clearance", "elastic_modulus", "poisson_ratio")


@select().command()
def novikov(
    torque: Annotated[str | None, option("N·m", about="Torque on the pinion.")] = None,
    teeth: Annotated[str | None, option("Z1,Z2", about="The tooth counts, such as 10,36.")] = None,
    ratio: Annotated[float | None, option("R", about="Ratio, in place of --teeth; it is met within 1 %.")] = None,
    contact_stress: Annotated[str | None, option("MPa", about="Allowable pressure; by default 500.")] = None,
    bending_stress: Annotated[str | None, option("MPa", about="Allowable root stress; by default 290.")] = None,
    helix_angle: Annotated[str | None, option("DEG", about="Helix angle; by default the best from 10 to 30.")] = None,
    modules: Annotated[
        list[str] | None, option("LIST", "--module", about="Modules to try, in place of the preferred ones.")
    ] = None,
    settings: Annotated[
        list[str] | None, option("KEY=VALUE", "--set", about="A key of the rack or material. May be repeated.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the sizes as JSON, each with its design.")] = False,
    table: Annotated[
        Path | None, option("DIR", about="Write table.csv and maps.png for all tooth counts instead.")
    ] = None,
    most_teeth: Annotated[int | None, option("Z", about="Where the table ends; by default 150.")] = None,
) -> None:
    """Size Novikov gears for a torque, beside involute gears; or optimise every pair of tooth counts."""
    with exit_status():
        given = {
            "allowable_contact_stress": contact_stress,
            "allowable_bending_stress": bending_stress,
            "helix_angle": helix_angle,
        }
        keys = dict(setting(f"{key}={text}") for key, text in given.items() if text is not None)
        keys |= _settings(settings or [], () if table else ("roughness",))
        if table is not None:
            sizing = {
                "--torque": torque,
                "--teeth": teeth,
                "--ratio": ratio,
                "--module": modules,
                "--json": as_json or None,
            }
            if unused := [flag for flag, value in sizing.items() if value is not None]:
                raise DesignError(f"{unused[0]}: the table holds for every size and load. Leaving it out would work.")
            _write_table(keys, table, most_teeth)
            return
        if most_teeth is not None:
            raise DesignError("--most-teeth: only the table has this option. Adding --table novikov-table would work.")
        if torque is None or torque.strip().lower() == "auto":
            raise DesignError("--torque: it is missing (on the pinion, N·m). --torque 500 would work.", "torque")
        if (teeth is None) == (ratio is None):
            raise DesignError(
                "--teeth or --ratio: just one of them is needed. --teeth 10,36 alone would work.", "teeth"
            )
        from geomgen.mechanisms.novikov.sizing import sizes, teeth_for

        keys |= {"torque": torque, "teeth": _counts(teeth or "") if ratio is None else teeth_for(ratio)}
        shared, found = sizes(keys, ",".join(modules).split(",") if modules else [])
        if as_json:
            print(json.dumps(shared | {"sizes": [asdict(size) for size in found]}, indent=2))
        else:
            _print_sizes(shared, [asdict(size) for size in found])


def _settings(texts: list[str], further: tuple[str, ...]) -> dict[str, Any]:
    from geomgen.mechanisms.novikov.keys import ArcRackDesign

    keys, settable = dict(map(setting, texts)), (*ArcRackDesign.model_fields, *_SETTABLE, *further)
    for key in keys.keys() - set(settable):
        raise DesignError(
            f"--set {key}: it is not a key of the rack or material. One of these would work: {', '.join(settable)}.",
            key,
        )
    return keys


def _counts(text: str) -> list[int]:
    if not (match := re.fullmatch(r"\[?\s*(\d{1,9})\s*[,/: ]\s*(\d{1,9})\s*\]?", text.strip())):
        raise DesignError(f"--teeth {text}: it must be two whole numbers. --teeth 10,36 would work.", "teeth")
    return [int(count) for count in match.groups()]


def _print_sizes(shared: dict[str, Any], found: list[dict[str, Any]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, highlight=False)
    console.print(
        f"Teeth {shared['teeth'][0]} and {shared['teeth'][1]}, helix angle {shared['helix_angle']:g}°, "
        f"{shared['torque']:g} N·m: {shared['series']} series, limited by {shared['limited_by']}."
    )
    capacities = Table("MPa", "t_H", "t_F", "t", box=box.SIMPLE_HEAD)
    for member, kind in enumerate(("Novikov", "involute")):
        values = (shared[key][member] for key in ("contact_capacity", "bending_capacity", "capacity"))
        capacities.add_row(kind, *("-" if value is None else f"{value:.3f}" for value in values))
    columns = {
        "module": ("module", "g"),
        "center_distance": ("centre\ndistance", ".2f"),
        "least_width": ("least\nwidth", ".2f"),
        "face_width": ("face\nwidth", ".2f"),
        "axial_overlap": ("overlap", "d"),
        "rated_torque": ("rated\nN·m", ".5g"),
        "involute_module": ("involute\nmodule", ".2f"),
        "involute_center_distance": ("involute\ndistance", ".2f"),
    }
    sizes = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for head, _ in columns.values():
        sizes.add_column(head, justify="right")
    for size in found:
        sizes.add_row(*("-" if size[key] is None else format(size[key], form) for key, (_, form) in columns.items()))
    console.print(capacities, sizes, "In mm. The involute pair carries the torque on the same teeth and face width.")
    for size in found:
        for warning in size["warnings"]:
            tell(f"warning: module {size['module']:g}: {warning}")


def _write_table(keys: dict[str, Any], folder: Path, most_teeth: int | None) -> None:
    from geomgen.mechanisms.novikov.maps import draw_maps
    from geomgen.mechanisms.novikov.table import MOST_TEETH, table, write_csv
    from geomgen.staging import staged

    if folder.exists() and not folder.is_dir():
        raise DesignError(f"--table {folder}: it is a file. A folder, such as novikov-table, would work.")
    with staged(folder) as new:
        columns = table(keys, MOST_TEETH if most_teeth is None else most_teeth)
        write_csv(columns, new / "table.csv")
        draw_maps(columns, new / "maps.png")
    print(folder / "table.csv", folder / "maps.png", sep="\n")
