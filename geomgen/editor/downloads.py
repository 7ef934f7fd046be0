"""One file for the browser to download: a format's only file, or a zip of its files and the report."""

import tempfile
import zipfile
from pathlib import Path

from geomgen.errors import DesignError
from geomgen.formats.options import FORMATS, known_parts
from geomgen.model import FE_SUFFIXES, Model
from geomgen.staging import staged

_FE_MESHES = tuple(suffix.removeprefix(".") for suffix in FE_SUFFIXES)
_OF_THE_WHOLE = ("rexs", "html", "png", "json")
_TITLES = {
    "step": "STEP solids",
    "stl": "STL",
    "3mf": "3MF",
    "glb": "glTF",
    "csv": "Flank points, CSV",
    "ply": "Flank points, PLY",
    "dxf": "Sections, DXF",
    "svg": "Sections, SVG",
    "pdf": "Data sheets, PDF",
    "cmm": "Measuring grids",
    "drawing": "Drawings, PDF and DXF",
    "rexs": "REXS model",
    "inp": "FE mesh, CalculiX or Abaqus",
    "bdf": "FE mesh, Nastran",
    "msh": "FE mesh, Gmsh",
    "vtu": "FE mesh, VTK",
    "html": "Offline 3D page",
    "png": "Picture",
    "json": "Report, JSON",
}
# What the page offers, by the name of each format.
DOWNLOADS = {
    name: {"title": _TITLES[name], "byPart": name not in _OF_THE_WHOLE}
    for name in (*FORMATS, *_FE_MESHES, *_OF_THE_WHOLE)
}


def output_folder(design: Path) -> Path:
    """Return where `geomgen build` writes when it is run beside the design."""
    return design.parent / "exports" / design.stem


def write_download(model: Model, design: Path, format_name: str, part: str) -> Path:
    """Write the download into the design's output folder, and return its path. With no `part`, it is of all parts.

    Its name starts with the design's, so it replaces nothing that `geomgen build` wrote there.
    """
    if format_name not in DOWNLOADS:
        raise DesignError(f"There is no such format; the formats are {', '.join(DOWNLOADS)}.")
    parts = known_parts([part] if part and format_name not in _OF_THE_WHOLE else None, model.parts)
    name, folder = design.stem, output_folder(design)
    stem = f"{name}-{parts[0] if len(parts) < len(model.parts) else 'all'}"
    with staged(folder) as stage, tempfile.TemporaryDirectory(dir=stage) as scratch:
        files = _written(model, Path(scratch), name, format_name, parts)
        contents = files if format_name == "json" else [file for file in files if file.name != "report.json"]
        if not contents:
            raise DesignError(f"The {' or '.join(parts)} has no working flanks, which this format needs.")
        suffix = contents[0].suffix if len(contents) == 1 else ".zip"
        download = stage / (stem + suffix if suffix == f".{format_name}" else f"{stem}-{format_name}{suffix}")
        if len(contents) == 1:
            contents[0].rename(download)
        else:
            with zipfile.ZipFile(download, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                for file in files:
                    archive.write(file, file.name)
    return folder / download.name


def _written(model: Model, folder: Path, title: str, format_name: str, parts: list[str]) -> list[Path]:
    if format_name in FORMATS:
        return model.export(folder, [format_name], parts=parts, title=title)
    if format_name in _FE_MESHES:
        return [model.parts[name].export(folder / f"{name}.{format_name}") for name in parts]
    if format_name == "json":
        (report := folder / "report.json").write_text(model.report.to_json() + "\n", encoding="utf-8")
        return [report]
    return [model.view(folder / f"{title}.{format_name}")]
