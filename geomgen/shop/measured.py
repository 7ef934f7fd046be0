"""Measured points, from a table or from the vertices of a scan."""

import codecs
import io
from pathlib import Path

import numpy as np

from geomgen.design.files import read_bytes, read_table
from geomgen.errors import DesignError
from geomgen.geometry.arrays import Array
from geomgen.progress import task

UNITS = {"mm": 1.0, "in": 25.4, "m": 1000.0, "cm": 10.0, "um": 0.001}
_SPELLINGS = {"inch": "in", "inches": "in", "µm": "um", "\N{GREEK SMALL LETTER MU}m": "um"}
_MEGABYTES = 300
_FURTHEST = 1e12


@task("Reading the points")
def read_points(path: Path, units: str = "mm") -> Array:
    """Return the (n, 3) points of a file, in mm."""
    if (factor := UNITS.get(_SPELLINGS.get(units.lower(), units.lower()))) is None:
        raise DesignError(f"--units {units}: it must be one of {', '.join(UNITS)}. --units mm would work.", "units")
    kind = path.suffix.lower().lstrip(".")
    points = _vertices(path, kind) if kind in ("ply", "stl") else read_table(path, 3, extra=True, names=("x", "y", "z"))
    if not (np.abs(points) < _FURTHEST).all():
        raise DesignError(f"{path}: it has coordinates that are not finite, or far too large.")
    return points * factor


def _plain(data: bytes) -> bytes:
    """Return a text file as an editor may have saved it, made ASCII with line feeds. A binary one stays as it is."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and (text := data.decode("utf-16", "replace")):
        data = text.encode() if text.lstrip().lower().startswith(("ply", "solid")) else data
    data = data.removeprefix(codecs.BOM_UTF8)
    is_text = b"format ascii" in data[:200] or (
        data[:100].lstrip()[:5].lower() == b"solid" and b"\0" not in data[:1000]
    )
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if is_text else data


def _vertices(path: Path, kind: str) -> Array:
    from trimesh.exchange import ply, stl

    stream = io.BytesIO(_plain(read_bytes(path, _MEGABYTES)))
    try:
        with np.errstate(all="ignore"):
            found = (
                ply.load_ply(stream, fix_texture=False, skip_materials=True) if kind == "ply" else stl.load_stl(stream)
            )
            bodies = found["geometry"].values() if "geometry" in found else [found]
            points = np.concatenate([np.asarray(body["vertices"], dtype=float).reshape(-1, 3) for body in bodies])
        promised = found["metadata"]["_ply_raw"]["vertex"]["length"] if kind == "ply" else len(points)
    except MemoryError:
        raise
    except Exception:  # trimesh fails in many ways on a damaged file
        points, promised = np.empty((0, 3)), 0
    if not 0 < len(points) == promised:
        raise DesignError(
            f"{path}: it is not a whole {kind.upper()} file with points in it; it may have been cut short."
        )
    # STL gives a vertex again for each triangle round it.
    return np.unique(points, axis=0) if kind == "stl" else points
