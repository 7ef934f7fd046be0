"""Write a model's files. Each writer is imported when it is needed, since some take a second to load."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geomgen.arguments import mesh_tolerance
from geomgen.errors import DesignError
from geomgen.formats import clouds
from geomgen.formats.options import CLOUD_GRID, FORMATS, Options, known_formats, known_parts, part_format
from geomgen.formats.stl import write_stl
from geomgen.progress import tracked
from geomgen.report import Placement
from geomgen.solids.points import flank_points
from geomgen.staging import staged

if TYPE_CHECKING:
    from geomgen.solids.triangles import Triangles
    from geomgen.solved import SolvedDesign, SolvedPart

__all__ = ["ASSEMBLY", "FORMATS", "Options", "export", "export_part", "known_formats", "left_from_earlier"]

ASSEMBLY = "assembly"
_MOST_CLOUD_POINTS = 10_000_000


def export(
    model: SolvedDesign, folder: Path, formats: Iterable[str], tolerance: float, options: Options | None = None
) -> list[Path]:
    """Write the parts, their assembly and the report into a folder, and return their paths."""
    wanted = known_formats(formats)
    options = (options or Options()).checked(wanted)
    tolerance = mesh_tolerance(tolerance)
    # By the stem of their files' names.
    parts = {name: model.parts[name] for name in known_parts(options.parts, model.parts)}
    # Parts with stock would collide, so they have no assembly.
    whole = len(parts) == len(model.parts) and len(model.placements) > 1 and not options.stock
    placements = model.placements if whole else ()
    with staged(folder) as stage:
        if "rexs" in wanted:
            from geomgen.formats.rexs.export import write_rexs

            write_rexs(stage / "model.rexs", model)
        if "drawing" in wanted:
            _drawings(model, parts, stage, options)
        if options.stock or wanted & {"dxf", "svg", "pdf", "cmm"}:
            from geomgen.formats.shop_files import Workpiece

            pieces = [
                Workpiece(model, part, options, tolerance) for part in tracked("Preparing the parts", parts.values())
            ]
            parts = {piece.stem: piece.part for piece in pieces}
            for piece in tracked("Writing shop files", pieces):
                piece.write(stage, wanted)
        _write_parts(parts, placements, stage, wanted, tolerance=tolerance, options=options, kind=model.report.kind)
        (stage / "report.json").write_text(model.report.to_json() + "\n", encoding="utf-8")
        return sorted(folder / path.name for path in stage.iterdir())


def export_part(model: SolvedDesign, part: SolvedPart, path: Path, tolerance: float, options: Options) -> Path:
    """Write one part to one file, in the format that its suffix names."""
    suffix = part_format(path)
    options = options.checked({suffix})
    tolerance = mesh_tolerance(tolerance)
    for key, amount in (("stock", options.stock), ("kerf", options.kerf)):
        if amount:
            raise DesignError(
                f"{key} = {amount:g}: a file with {key} says so in its name, which geomgen must then choose. "
                "Writing to a folder would work.",
                key,
            )
    if path.is_dir():
        raise DesignError(f"file = {path}: it is a folder. Another name would work.", "file")
    if suffix in ("csv", "ply") and not _flank_count(part):
        raise DesignError(
            f"file = {path}: the {part.name} has no working flanks to put points on. {path.stem}.stl would work.",
            "file",
        )
    with staged(path.parent) as stage:
        if suffix in ("dxf", "svg", "pdf"):
            from geomgen.formats.shop_files import Workpiece

            Workpiece(model, part, options, tolerance).write_one(stage / path.name, suffix)
        else:
            _write_parts({part.name: part}, (), stage, {suffix}, tolerance=tolerance, options=options, kind=part.name)
            (stage / f"{part.name}.{suffix}").rename(stage / path.name)
    return path


def _write_parts(
    parts: Mapping[str, SolvedPart],
    placements: Sequence[Placement],
    stage: Path,
    formats: set[str],
    *,
    tolerance: float,
    options: Options,
    kind: str,
) -> None:
    """Write the parts' files.

    `parts` go by the stems of their files. The assembly, which is named `kind`, is written if it has placements.
    """
    if cloud_formats := formats & {"csv", "ply"}:
        _clouds(parts, stage, cloud_formats, options)
    if mesh_formats := formats & {"stl", "3mf", "glb"}:
        _meshes(parts, placements, stage, mesh_formats, tolerance)
    if "step" in formats:
        _step(parts, placements, stage, kind)


def _drawings(model: SolvedDesign, parts: Collection[str], stage: Path, options: Options) -> None:
    from geomgen.drawing.dxf import write_dxf
    from geomgen.drawing.pdf import write_pdf
    from geomgen.drawing.sheets import sheets

    for name, sheet in sheets(model, parts, options.drawing or {}, options.title):
        write_pdf(stage / f"{name}-drawing.pdf", sheet)
        write_dxf(stage / f"{name}-drawing.dxf", sheet)


def _clouds(parts: Mapping[str, SolvedPart], stage: Path, formats: set[str], options: Options) -> None:
    rows, columns = options.grid or CLOUD_GRID
    most_flanks = max(map(_flank_count, parts.values()))
    if options.grid and most_flanks * rows * columns > _MOST_CLOUD_POINTS:
        side = math.isqrt(_MOST_CLOUD_POINTS // most_flanks)
        raise DesignError(f"grid = {rows}x{columns}: it has too many points. grid = {side}x{side} would work.", "grid")
    for name, part in tracked("Writing point clouds", parts.items()):
        if _flank_count(part):
            cloud = flank_points(part.patches, rows, columns, labels=options.labels)
            for suffix in formats:
                write = clouds.write_csv if suffix == "csv" else clouds.write_ply
                write(stage / f"{name}.{suffix}", cloud)


def _flank_count(part: SolvedPart) -> int:
    return sum(len(patch.copies) for patch in part.patches if patch.working)


def _step(parts: Mapping[str, SolvedPart], placements: Sequence[Placement], stage: Path, kind: str) -> None:
    from geomgen.formats.step import StepWriter

    writer = StepWriter()
    for name, part in tracked("Writing STEP files", parts.items()):
        writer.write_part(stage / f"{name}.step", name, part.checked_brep, part.colour)
    if placements:
        writer.write_assembly(stage / f"{ASSEMBLY}.step", kind, placements)


def _meshes(
    parts: Mapping[str, SolvedPart], placements: Sequence[Placement], stage: Path, formats: set[str], tolerance: float
) -> None:
    from geomgen.solids.budget import require_room

    require_room([part.budget for part in tracked("Laying out the faces", parts.values())], tolerance)
    meshes = {name: parts[name].triangles(tolerance) for name in tracked("Triangulating", parts)}
    if "stl" in formats:
        for name, mesh in meshes.items():
            write_stl(stage / f"{name}.stl", mesh)
    # Each file's stem, with the meshes in it and their places.
    scenes: dict[str, tuple[Mapping[str, Triangles], Sequence[Placement]]] = {
        name: ({name: mesh}, [Placement(name, name, np.eye(4))]) for name, mesh in meshes.items()
    }
    if placements:
        scenes[ASSEMBLY] = meshes, placements
    for stem, (contents, places) in tracked("Writing meshes", scenes.items()):
        if "3mf" in formats:
            from geomgen.formats.three_mf import write_3mf

            write_3mf(stage / f"{stem}.3mf", contents, places)
        if "glb" in formats:
            from geomgen.formats.glb import write_glb

            write_glb(stage / f"{stem}.glb", contents, {name: parts[name].colour for name in contents}, places)


def left_from_earlier(model: SolvedDesign, folder: Path, written: list[Path]) -> list[str]:
    """Return files for this model's parts that the last export did not write, and that may no longer match its
    report.
    """
    stems = "|".join(map(re.escape, (*model.parts, ASSEMBLY)))
    tags = r"_(stock|kerf)[-+.\de]+|-(axial|normal|cutter|cmm|drawing)"
    ours = re.compile(rf"({stems})({tags})*\.({'|'.join(FORMATS)})|model\.rexs")
    return sorted(path.name for path in folder.iterdir() if ours.fullmatch(path.name) and path not in written)
