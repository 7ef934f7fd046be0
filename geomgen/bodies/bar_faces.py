"""What trimming leaves of a bar's faces: the lands between its cuts, and its two ends."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from geomgen.bodies.blank import Bar
from geomgen.geometry.arrays import Array, Indices, cartesian, lerp, motion, move
from geomgen.geometry.loops import JOINED, cropped, ends_of, loops_on_square, regions, shifted, within
from geomgen.geometry.meridian import Segment
from geomgen.geometry.patches import Loop, Patch, Plane, Role, Side, mirrored
from geomgen.geometry.tolerances import WELD


class Row(NamedTuple):
    """A curve in a face's u and v, and the shifts along X (mm) that repeat it."""

    curve: Side
    shifts: Array
    numbers: Indices | None  # of the tooth at each


def lands(bar: Bar, segment: Segment, rows: Sequence[Row]) -> Iterator[Patch]:
    """Yield the parts of a segment's face that lie on the left of the curves. Those that are alike share a patch."""
    face, scale = replace(bar.face(segment), feature=bar), np.array([bar.length, segment.length])
    sources = {
        shifted(row.curve, -shift / bar.length): (index, copy)
        for index, row in enumerate(rows)
        for copy, shift in enumerate(row.shifts.tolist())
    }
    alike: dict[object, list[tuple[Loop, int, int]]] = {}
    for loop in loops_on_square(face, list(sources), scale):
        own = sorted(sources[side] for side in loop if side in sources)
        shifts = [rows[index].shifts[copy] for index, copy in own]
        form = len(loop), *((index, round(shift - shifts[0], 7)) for (index, _), shift in zip(own, shifts, strict=True))
        alike.setdefault(form, []).append((loop, *own[0]))

    found, stray = regions([group[0][0] for group in alike.values()])
    if stray or any(holes for _, holes in found):
        # A land with a hole in it is like no other.
        yield from within(face, list(sources), scale)
        return
    for group in alike.values():
        loop, row = group[0][0], rows[group[0][1]]
        copies = [copy for _, _, copy in group]
        numbers = None if row.numbers is None else row.numbers[copies]
        placed = replace(face, copies=motion(x=row.shifts[copies] - row.shifts[copies[0]]), numbers=numbers)
        yield cropped(placed, (loop, []), scale)


def end_faces(bar: Bar, patches: Sequence[Patch]) -> Iterator[Patch]:
    """Yield the faces at both ends of a bar, which its other faces bound.

    The flat faces square to Z are not among those, so a straight line stands for each of them.
    """
    corners = np.concatenate([np.column_stack(each.at(np.linspace(0, 1, 9))) for each in bar.segments])
    margin = 0.1 * np.ptp(corners, axis=0)
    low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    curves: dict[int, list[Side]] = {1: [], -1: []}
    # At −X the face's u runs the other way, so that it looks outwards there too.
    boxes = {1: (low, high), -1: (np.array([high[0], low[1]]), np.array([low[0], high[1]]))}
    for patch in patches:
        x = move(patch.copies, patch.side_points[:, None, ::8])[..., 0]  # (sides, copies, 3)
        for way, box in boxes.items():
            on_end = np.argwhere(np.abs(way * x - bar.length / 2).max(axis=-1) <= WELD).tolist()
            curves[way] += [_backwards(patch, patch.sides[side], patch.copies[copy], *box) for side, copy in on_end]
    for way, box in boxes.items():
        face = Patch("end", Role.END, partial(_upright, way * bar.length / 2, *box), support=Plane(), feature=bar)
        yield from within(face, [*curves[way], *_across_flats(curves[way], high - low)], high - low)


def _upright(x: float, start: Array, end: Array, u: Array, v: Array) -> Array:
    return cartesian(x, lerp(start[0], end[0], u), lerp(start[1], end[1], v))


def _backwards(patch: Patch, side: Side, placing: Array, start: Array, end: Array) -> Side:
    """Return a patch's side in the parameters of an end face, whose y and z run from `start` to `end`."""

    def at(t: Array) -> tuple[Array, Array]:
        uv = (patch.along(side, 1 - t) @ placing[1:3, :3].T + placing[1:3, 3] - start) / (end - start)
        return uv[..., 0], uv[..., 1]

    return Side(at, mirrored(side.breaks))


def _across_flats(curves: Sequence[Side], scale: Array) -> Iterator[Side]:
    """Yield the level lines that close the gaps between some curves."""
    starts, ends = ends_of(curves)
    meet = np.linalg.norm((ends[:, None] - starts) * scale, axis=-1) <= JOINED
    loose = starts[~meet.any(axis=0)]
    for end in ends[~meet.any(axis=1)]:
        level = loose[np.abs(loose[:, 1] - end[1]) * scale[1] <= JOINED]
        if len(level):
            yield Side.straight(tuple(end), tuple(level[np.abs(level[:, 0] - end[0]).argmin()]))
