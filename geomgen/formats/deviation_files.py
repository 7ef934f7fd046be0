"""A comparison's files: the colour map, and the deviation of every point."""

import math
import warnings
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from geomgen.design.remedies import rounded
from geomgen.formats.text import one_line
from geomgen.geometry.arrays import Array, length
from geomgen.shop.alignment import some
from geomgen.shop.comparison import Comparison
from geomgen.shop.deviations import flanks
from geomgen.view.legend import Scale
from geomgen.view.shading import Body, render

_MOST_FLANKS = 4
_MOST_TRIANGLES = 150_000


def write_deviations(path: Path, comparison: Comparison) -> None:
    """Write the deviations in the order in which the points were read, and in the part's frame."""
    faces = np.where(comparison.kept, np.array(comparison.nominal.names)[comparison.feet.face], "stray")
    rows = zip(comparison.points.tolist(), comparison.deviations.tolist(), faces.tolist(), strict=True)
    with path.open("w", encoding="ascii", newline="\n") as stream:
        stream.write("x,y,z,deviation_um,face\n")
        stream.writelines(f"{x:.6f},{y:.6f},{z:.6f},{off:.3f},{face}\n" for (x, y, z), off, face in rows)


def write_map(path: Path, comparison: Comparison, title: str) -> None:
    """Draw the part in colours, and beside it each flank laid flat, as the mean of all its teeth."""
    reach = rounded(max(float(np.quantile(np.abs(comparison.deviations[comparison.kept]), 0.99)), 0.1), 2, math.ceil)
    scale = Scale("deviation, µm (+ is more material)", -reach, reach)
    shown = list(flanks(comparison))[:_MOST_FLANKS]
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        page = Figure(figsize=(15 if shown else 10, 8), dpi=100)
        page.figimage(np.asarray(render([_coloured(comparison)], None, scale, one_line(title)[:80], (1000, 800))))
        cells = page.add_gridspec(max(len(shown), 1), left=0.72, right=0.98, top=0.94, bottom=0.08, hspace=0.6)
        for index, flank in enumerate(shown):
            count = int(np.clip(math.sqrt(len(flank.rows) / 30), 3, 30))
            bins = [cells_without_gaps(values, count) for values in (flank.up, flank.along)]
            sums, counts = (
                np.histogram2d(flank.up, flank.along, bins, [(-1, 1), (-1, 1)], weights=weights)[0]
                for weights in (comparison.deviations[flank.rows], None)
            )
            means = sums / np.where(counts, counts, np.nan)
            axes = page.add_subplot(cells[index], title=flank.name, xlabel=f"{flank.measure}, mm")
            axes.imshow(means, "coolwarm", vmin=-reach, vmax=reach, origin="lower", extent=(*flank.ends, -1, 1))
            axes.set(aspect="auto", yticks=[-1, 1], yticklabels=["root", "tip"])
        page.savefig(path, format="png")


def cells_without_gaps(values: Array, most: int) -> int:
    """Return how many cells from -1 to 1 leave no empty stripe between the lines of a measuring grid."""
    odd = reversed(range(3, most + 1, 2))  # an even count would split the grid's middle line between two cells
    return next((n for n in odd if np.trim_zeros(np.histogram(values, n, (-1, 1))[0]).all()), 3)


def _coloured(comparison: Comparison) -> Body:
    """Each vertex takes the mean of the points near it that face its way. Where there are none it stays plain."""
    mesh = comparison.part.triangles(max(comparison.nominal.height / 100, comparison.nominal.radius / 5000))
    corners = mesh.vertices[mesh.faces]
    corners = _halved(corners, max(comparison.nominal.radius, float(np.ptp(comparison.nominal.bounds)) / 2) / 25)
    rows = some(np.flatnonzero(comparison.kept)[:, None].astype(float), 200_000)[:, 0].astype(np.intp)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.maximum(length(normals), 1e-300)[:, None]
    near = 0.5 * comparison.nominal.height
    feet = comparison.feet.points[rows]
    tree = KDTree(np.column_stack([feet, 3 * near * comparison.feet.normals[rows]]))
    distances, found = tree.query(np.column_stack([corners.mean(axis=1), 3 * near * normals]), 4, 0.5, 2, 2 * near)
    found, hit = np.minimum(found, len(rows) - 1), np.isfinite(distances)
    means = np.sum(comparison.deviations[rows][found] * hit, axis=1) / np.where(hit[:, 1], hit.sum(axis=1), np.nan)
    vertices, faces = corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3)
    return Body(vertices, faces, (0.55, 0.57, 0.55), np.repeat(means, 3))


def _halved(corners: Array, longest: float) -> Array:
    """Return triangles, split across their longest sides until those are short enough to show a pattern."""
    while True:
        sides = length(np.roll(corners, -1, axis=1) - corners)
        long = sides.max(axis=1) > longest
        if not long.any() or len(corners) + long.sum() > _MOST_TRIANGLES:
            return corners
        order = (sides[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(corners[long], order[..., None], axis=1).swapaxes(0, 1)
        halves = [np.stack(triangle, axis=1) for triangle in ((a, (a + b) / 2, c), ((a + b) / 2, b, c))]
        corners = np.concatenate([corners[~long], *halves])
