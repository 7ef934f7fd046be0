"""What the page needs to draw a load's pressures as a smooth map, although they were solved in spots or cells."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from geomgen.design.results import Load, PressureGrid
from geomgen.geometry.arrays import Array, inverse, length, unit

# A spot's force over its peak pressure and both half axes: Hertz's ellipse, a slice of a line, an even rectangle.
_FULLNESS = np.array([2 * np.pi / 3, np.pi, 4])
_SLICE = 1


def on_both_parts(loads: tuple[Load, ...], frames: dict[str, Array]) -> tuple[Load, ...]:
    """Return the loaded spots, with the reactions that a load case leaves out."""
    given, both = {(load.placement, load.mate) for load in loads}, []
    for load in loads:
        if not (on := load.pressures > 0).any():
            continue
        points, forces, pressures, axes = load.points[on], load.forces[on], load.pressures[on], load.half_axes[on]
        both.append(Load(load.placement, load.mate, points, forces, pressures, axes, load.grid))
        if (load.mate, load.placement) not in given and load.mate in frames:
            there = both[-1].moved(inverse(frames[load.mate]) @ frames[load.placement])
            both.append(replace(there, placement=load.mate, mate=load.placement, forces=-there.forces))
    return tuple(both)


def load_data(load: Load) -> dict[str, Any]:
    """Return a load's points, and either its `sheets` or its `spots`."""
    data = {"placement": load.placement, "points": load.points, "peak": load.pressures.max()}
    return data | ({"sheets": _sheets(load.grid)} if load.grid else {"spots": _spots(load)})


def _spots(load: Load) -> dict[str, Any]:
    """`shapes` tells how each spot's pressure is spread, as an index into `_FULLNESS`."""
    fullness = length(load.forces) / np.maximum(load.pressures * length(load.half_axes).prod(axis=1), 1e-300)
    shapes = np.abs(fullness[:, None] - _FULLNESS).argmin(axis=1)
    return {
        "normals": -unit(load.forces + 1e-100),
        "pressures": load.pressures,
        "ends": np.where(shapes[:, None] == _SLICE, _end_pressures(load), load.pressures[:, None]),
        "halfAxes": load.half_axes,
        "shapes": shapes,
    }


def _end_pressures(load: Load) -> Array:
    """Return (n, 2) pressures at the ends of the slices of a line. Where two slices meet, both take their mean."""
    along = load.half_axes[:, 0]
    ends = np.stack([load.points - along, load.points + along], axis=1).reshape(-1, 3)
    distances, nearest = map(np.asarray, KDTree(ends).query(ends, k=2))
    # Each end finds itself and one other, in either order where the two coincide.
    own, means = np.repeat(load.pressures, 2), load.pressures[nearest // 2].mean(axis=1)
    return np.where(distances[:, 1] < np.repeat(length(along), 2), means, own).reshape(-1, 2)


def _sheets(grid: PressureGrid) -> dict[str, Any]:
    """Return a sheet of points for each contact: the cells' centres, and a border on the outer cells' far sides.

    A pressure ends as a square root does, so its square is what the page interpolates. That runs on below zero in the
    unloaded cells, which puts the outline of the patch between the cells' centres.
    """
    squares = grid.pressures**2
    onward = np.stack([_carried_on(squares, axis, way) for axis in (1, 2) for way in (1, -1)])
    known = np.isfinite(onward).sum(axis=0)
    outside = np.where(known > 0, np.nansum(onward, axis=0) / np.maximum(known, 1), -squares.max() / 10)
    squares = np.where(squares > 0, squares, outside)
    border = [(0, 0), (1, 1), (1, 1)]
    # Half way between the outer centres and their reflections.
    repeated = np.pad(grid.points, [*border, (0, 0)], "edge")
    points = (repeated + np.pad(grid.points, [*border, (0, 0)], "reflect", reflect_type="odd")) / 2
    return {
        "columns": points.shape[1],
        "rows": points.shape[2],
        "points": points,
        "squares": np.pad(squares, border, "edge"),
    }


def _carried_on(squares: Array, axis: int, way: int) -> Array:
    """Return for each cell what the two before it come to, but at most zero. It is NaN after an unloaded cell."""
    line = np.moveaxis(squares, axis, 0)[::way]
    padded = np.concatenate([np.zeros_like(line[:2]), line])
    last, before = padded[1:-1], padded[:-2]
    # With only one loaded cell to go by, the patch ends on that cell's side.
    onward = np.where(before > 0, np.minimum(2 * last - before, 0), -last)
    return np.moveaxis(np.where(last > 0, onward, np.nan)[::way], 0, axis)
