"""From the curves on a surface to the patches that they bound. The part that is kept lies on each curve's left."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, cartesian, length, lerp, place_text
from geomgen.geometry.linking import close_pairs
from geomgen.geometry.patches import SIDE_SAMPLES, Loop, Patch, Side, Surface, breaks_between
from geomgen.geometry.polygons import contains, signed_area
from geomgen.geometry.tolerances import WELD

# Curves this near (mm) meet. A piece shorter than WELD has been dropped between them.
JOINED = 2 * WELD
_STRAIGHT = 1e-8  # mm
_SAME_PLACE = 1e-7  # in u and v
_MARGIN = 0.01  # of a cropped patch, round a curved outline

Region = tuple[Loop, list[Loop]]  # an outer loop and its holes


def ends_of(sides: Sequence[Side]) -> tuple[Array, Array]:
    """Return the (n, 2) starts of some sides, and their ends."""
    outline = outline_of(sides)
    return outline[:, 0], outline[:, -1]


def outline_of(loop: Sequence[Side]) -> Array:
    """Return (sides, samples, 2) parameters along a loop."""
    return np.array([side.samples.T for side in loop]).reshape(len(loop), len(SIDE_SAMPLES), 2)


def polyline(*corners: tuple[float, float]) -> list[Side]:
    return [Side.straight(start, end) for start, end in pairwise(corners)]


def bridge(before: Side, after: Side) -> list[Side]:
    """Return the straight side from the end of one side to the start of another, or none if they meet."""
    return polyline(before.end, after.start) if math.dist(before.end, after.start) > _SAME_PLACE else []


def chained(sides: Sequence[Side]) -> list[Side]:
    """Return some sides with a straight one across each gap between them."""
    return [*sides[:1], *(each for before, after in pairwise(sides) for each in (*bridge(before, after), after))]


def loose_end(patch: Patch, uv: Array) -> GeometryError:
    point = patch.surface(uv[:1], uv[1:])[0] @ patch.copies[0, :3, :3].T + patch.copies[0, :3, 3]
    return GeometryError(
        f"a cut ends in the middle of the face '{patch.name}', at {place_text(point)}; its walls must reach through "
        "the blank there"
    )


def loops_on_square(patch: Patch, curves: Sequence[Side], scale: Array) -> list[Loop]:
    """Join curves into loops, going anticlockwise round the patch's border where one ends on it.

    `scale` is the patch's length (mm) along u and along v.
    """
    starts, ends = ends_of(curves)
    following = _following(starts * scale, ends * scale)
    entries = sorted(set(range(len(curves))) - set(following.tolist()))
    entry_places = np.array([_place_on_border(patch, starts[index], scale) for index in entries])

    loops, waiting = [], set(range(len(curves)))
    while waiting:
        index = first = min(waiting)
        loop: list[Side] = []
        while index in waiting:
            waiting.remove(index)
            loop.append(curves[index])
            if following[index] >= 0:
                index = int(following[index])
                continue
            place = _place_on_border(patch, ends[index], scale)
            ahead = (entry_places - place) % 4
            loop += _along_border(patch, place, place + float(ahead.min()), scale)
            index = entries[int(ahead.argmin())]
        if index != first:
            raise loose_end(patch, starts[index])
        loops.append(tuple(loop))
    return loops


def _following(starts: Array, ends: Array) -> Indices:
    """Return for each curve the other one that starts nearest to its end, or −1 if none is joined to it."""
    count, points = len(starts), np.concatenate([starts, ends])
    after, before = np.sort(close_pairs(cartesian(points[:, 0], points[:, 1], 0.0), JOINED), axis=1).T
    joined = (after < count) & (before >= count) & (before != after + count)
    after, before = after[joined], before[joined] - count
    following = np.full(count, -1)
    for pair in np.argsort(-length(ends[before] - starts[after])).tolist():
        following[before[pair]] = after[pair]
    return following


def _place_on_border(patch: Patch, uv: Array, scale: Array) -> float:
    """Return how far round the square a point lies, from 0 to 4."""
    u, v = uv.tolist()
    along_u, along_v = scale.tolist()
    distances = [abs(v) * along_v, abs(1 - u) * along_u, abs(1 - v) * along_v, abs(u) * along_u]
    if min(distances) > JOINED:
        raise loose_end(patch, uv)
    return float((u, 1 + v, 3 - u, 4 - v)[distances.index(min(distances))])


def _along_border(patch: Patch, start: float, end: float, scale: Array) -> Iterator[Side]:
    for number in range(int(start), int(end) + 1):
        low, high = max(start - number, 0.0), min(end - number, 1.0)
        if (high - low) * scale[number % 2] > WELD:
            yield patch.sides[number % 4].between(low, high)


def regions(loops: Sequence[Loop], period: float | None = None) -> tuple[list[Region], list[Loop]]:
    """Return each anticlockwise loop with the clockwise ones inside it, and the clockwise ones that lie in none.

    With a `period`, loops stand for all their copies along u.
    """
    outlines = {loop: outline_of(loop).reshape(-1, 2) for loop in loops}
    areas = {loop: float(signed_area(outline - outline[0])) for loop, outline in outlines.items()}
    found: list[Region] = [(loop, []) for loop in sorted(loops, key=areas.__getitem__) if areas[loop] > 0]
    stray = []
    for hole in (loop for loop in loops if areas[loop] < 0):
        for outer, holes in found:
            point = outlines[hole][:1]
            shift = np.ceil((outlines[outer][:, 0].min() - point[0, 0]) / period) * period if period else 0.0
            if contains(outlines[outer], point + np.array([shift, 0]))[0]:
                holes.append(tuple(shifted(side, shift) for side in hole))
                break
        else:
            stray.append(hole)
    return found, stray


def within(patch: Patch, curves: Sequence[Side], scale: Array) -> Iterator[Patch]:
    """Yield the parts of a patch that lie on the left of some curves."""
    square = replace(patch, trim=(), holes=())
    found, holes = regions([*loops_on_square(square, curves, scale), *patch.holes])
    for region in [*found, *([(square.sides, holes)] if holes else [])]:
        yield cropped(square, region, scale)


def straightened(side: Side, scale: Array) -> Side:
    """Return a side as a straight one if it is that, which is quicker to use. `scale` is the mm in u and in v."""
    points = outline_of([side])[0]
    if _stray(points, scale) > _STRAIGHT:
        return side
    start, end = points[[0, -1]].tolist()
    return Side.straight(tuple(start), tuple(end), side.breaks)


def shifted(side: Side, shift: float) -> Side:
    """Return a side moved along u."""

    def at(t: Array) -> tuple[Array, Array]:
        u, v = side.at(t)
        return u + shift, v

    return Side(at, side.breaks) if shift else side


def cropped(patch: Patch, region: Region, scale: Array, periodic: bool = False) -> Patch:
    """Return the patch over the rectangle round a region, and trimmed to it unless it fills that rectangle.

    A `periodic` patch may have any u; any other keeps within its square.
    """
    outer, holes = region
    points = outline_of(outer)
    low, high = points.min(axis=(0, 1)), points.max(axis=(0, 1))
    aligned = (np.ptp(points, axis=1) * scale).min(axis=1).max() <= _STRAIGHT
    whole = len(outer) == 4 and _stray(points, scale) <= _STRAIGHT and aligned and not holes
    margin = 0.0 if whole else _MARGIN * np.minimum(high - low, 1)
    low, high = low - margin, high + margin
    bounded = np.array([not periodic, True])
    low = np.where(bounded & (low * scale <= _STRAIGHT), 0.0, low)
    high = np.where(bounded & ((1 - high) * scale <= _STRAIGHT), 1.0, high)
    (u0, v0), (u1, v1) = low.tolist(), high.tolist()
    if whole and (u0, v0, u1, v1) == (0, 0, 1, 1):
        return patch

    def within(function: Surface) -> Surface:
        return lambda u, v: function(lerp(u0, u1, u), lerp(v0, v1, v))

    def placed(side: Side) -> Side:
        # OpenCASCADE cannot read a face with a side that runs a hair inside its border, so that is put on the border.
        own = outline_of([side])[0]
        at_low, at_high = ((np.abs(own - border).max(axis=0) * scale <= _STRAIGHT) for border in (low, high))
        (u_least, v_least), (u_most, v_most) = at_high.astype(float).tolist(), (1.0 - at_low).tolist()

        def place(u: Array, v: Array) -> tuple[Array, Array]:
            return np.clip((u - u0) / (u1 - u0), u_least, u_most), np.clip((v - v0) / (v1 - v0), v_least, v_most)

        # A side may have come a long way, through a wall and back. A straight one is quicker to use as such.
        if _stray(own, scale) <= _STRAIGHT:
            start, end = np.column_stack(place(*own[[0, -1]].T)).tolist()
            return Side.straight(tuple(start), tuple(end), side.breaks)
        return Side(lambda t: place(*np.broadcast_arrays(*side.at(t))), side.breaks)

    return replace(
        patch,
        surface=within(patch.surface),
        relief=patch.relief and within(patch.relief),
        u_breaks=breaks_between(patch.u_breaks, u0, u1),
        v_breaks=breaks_between(patch.v_breaks, v0, v1),
        trim=() if whole else tuple(map(placed, outer)),
        holes=tuple(tuple(map(placed, hole)) for hole in holes),
    )


def _stray(points: Array, scale: Array) -> float:
    """Return how far, in mm, (..., samples, 2) parameters stray from straight lines run at an even pace."""
    return float(length((points - lerp(points[..., :1, :], points[..., -1:, :], SIDE_SAMPLES[:, None])) * scale).max())
