"""Take tooth spaces, keyways and holes out of a blank, by trimming their walls and its faces to each other.

No Boolean is involved. Each wall is trimmed once, in its own parameters, and the same exact curves then bound what is
left of the blank's faces. Flat faces square to Z are left to welding, which closes any flat opening.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np

from geomgen.bodies.bar_faces import Row, end_faces, lands
from geomgen.bodies.blank import Bar, Blank
from geomgen.bodies.intersections import Boundary, Wall, intersections
from geomgen.bodies.turned_faces import WindsTooFar, turned_regions
from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, turns
from geomgen.geometry.loops import cropped, ends_of, outline_of, shifted, straightened, within
from geomgen.geometry.meridian import Segment
from geomgen.geometry.patches import SIDE_SAMPLES, Patch, Role, Shape, Side, Surface
from geomgen.geometry.tolerances import WELD

_MOST_DIVISIONS = 8


@dataclass(frozen=True, eq=False)
class Pattern:
    """A pattern is the walls of a cut or of a ring's tooth spaces, with `count` repeats in their copies.

    It keeps what is worked out on its walls, so that a second blank with some of the same faces costs little.
    """

    walls: Shape
    count: int
    _placed: dict[tuple[Patch, int], Wall] = field(default_factory=dict, init=False)
    _curves: dict[tuple[Wall, Segment, Bar | None], list[Side]] = field(default_factory=dict, init=False)
    _pieces: dict[tuple[object, ...], Shape] = field(default_factory=dict, init=False)

    def wall(self, patch: Patch, copy: int) -> Wall:
        """Return one copy of one of its walls."""
        return self._placed.setdefault((patch, copy), Wall(patch, patch.copies[copy]))

    def curves(self, wall: Wall, blank: Blank, segment: Segment) -> list[Side]:
        """Return the curves along which a wall crosses a segment's face."""
        key = wall, segment, blank if isinstance(blank, Bar) else None  # a turned face depends on its segment alone
        if key not in self._curves:
            self._curves[key] = intersections(wall, _boundary(blank, segment))
        return self._curves[key]

    def pieces(self, wall: Wall, copies: Indices, curves: Sequence[Side]) -> Shape:
        """Return what lies on the left of these curves, of these copies of a wall."""
        key = wall, copies.tobytes(), *curves
        if key not in self._pieces:
            whole, on_its_sides = wall.patch.only(copies), all(curve in wall.patch.loops[0] for curve in curves)
            self._pieces[key] = (whole,) if on_its_sides else tuple(within(whole, curves, wall.scale))
        return self._pieces[key]


@dataclass(frozen=True, eq=False)
class _Edge:
    """An edge is a curve on a wall, which the wall's `copies` repeat."""

    wall: Wall
    side: Side
    copies: Indices


def trimmed(blank: Blank, segments: Sequence[Segment], patterns: Sequence[Pattern]) -> list[Patch]:
    """Return what is left of the patterns' walls, and of the faces of these of the blank's segments.

    Raises:
        GeometryError: if a cut ends in the middle of a face, only grazes it, or runs into another.
    """
    segments = list(segments)
    for _ in range(_MOST_DIVISIONS):
        edges: dict[Segment, list[_Edge]] = defaultdict(list)
        walls = [piece for pattern in patterns for piece in _trimmed_walls(blank, segments, pattern, edges)]
        faces: list[Patch] = []
        divided = []
        for segment in segments:
            try:
                faces += _faces(blank, segment, edges[segment])
                divided.append(segment)
            except WindsTooFar as fault:
                # Uneven parts keep the new edges off the corners that the walls already have.
                ends = np.linspace(0, 1, fault.parts + 1) ** 1.0371
                divided += [segment.between(low, high) for low, high in pairwise(ends.tolist())]
                last_fault = fault
        if len(divided) == len(segments):
            return [*walls, *faces, *(end_faces(blank, [*walls, *faces]) if isinstance(blank, Bar) else ())]
        segments = divided
    raise GeometryError(str(last_fault))


def _trimmed_walls(
    blank: Blank, segments: Sequence[Segment], pattern: Pattern, edges: dict[Segment, list[_Edge]]
) -> Iterator[Patch]:
    """Yield the parts of a pattern's walls that lie in the blank, and add their new edges to `edges`."""
    for patch in pattern.walls:
        for copies, at_end in _alike_copies(blank, patch, pattern.count):
            wall, curves = pattern.wall(patch, copies[0]), []
            for segment in _within_reach(blank, segments, wall):
                found = pattern.curves(wall, blank, segment)
                edges[segment] += [_Edge(wall, side, copies) for side in found]
                curves += found
            if at_end and isinstance(blank, Bar):
                curves += [side for way in (1, -1) for side in intersections(wall, _bar_end(blank, way))]
            if curves or _lies_inside(blank, wall):
                yield from pattern.pieces(wall, copies, curves)


def _within_reach(blank: Blank, segments: Sequence[Segment], wall: Wall) -> Iterator[Segment]:
    """Yield the segments that may meet a wall: all arcs, and the lines that come near its box in the meridian plane."""
    places = np.stack(blank.meridian(wall.grid), axis=-1).reshape(-1, 2)
    margin = wall.scale.max() / 16  # two cells of the grid
    low, high = (places.min(axis=0) - margin).tolist(), (places.max(axis=0) + margin).tolist()
    for segment in segments:
        spans = zip(segment.start, segment.end, low, high, strict=True)
        if segment.sweep or all(max(a, b) >= least and min(a, b) <= most for a, b, least, most in spans):
            yield segment


def _alike_copies(blank: Blank, patch: Patch, count: int) -> Iterator[tuple[Indices, bool]]:
    """Yield the sets of a wall's copies that the blank trims alike, and whether each reaches an end of a bar."""
    for copies in np.arange(len(patch.copies)).reshape(count, -1).T:
        if not isinstance(blank, Bar):
            yield copies, False
            continue
        x = Wall(patch, patch.copies[copies[0]]).grid[..., 0]
        middles = (x.min() + x.max()) / 2 + patch.copies[copies, 0, 3] - patch.copies[copies[0], 0, 3]
        beyond, reach = np.abs(middles) - blank.length / 2, 0.51 * np.ptp(x) + WELD
        if (inside := beyond < -reach).any():
            yield copies[inside], False
        yield from ((copy[None], True) for copy in copies[np.abs(beyond) <= reach])


def _lies_inside(blank: Blank, wall: Wall) -> bool:
    """Return whether a wall that crosses no face is inside the blank."""
    points = wall.grid[::8, ::8].reshape(-1, 3)
    depths = blank.depth(*blank.meridian(points))
    if isinstance(blank, Bar):
        depths = np.minimum(depths, blank.length / 2 - np.abs(points[:, 0]))
    return bool(depths.max() > WELD)


def _boundary(blank: Blank, segment: Segment) -> Boundary:
    def limits(points: Array) -> Array:
        along = segment.along(*blank.meridian(points)) * segment.length
        inside = [along, segment.length - along]
        if isinstance(blank, Bar):
            inside += [blank.length / 2 - points[..., 0], blank.length / 2 + points[..., 0]]
        return np.stack(inside, axis=-1)

    return Boundary(
        height=lambda points: segment.height(*blank.meridian(points)),
        limits=limits,
        distance=(lambda points: segment.distance(*blank.meridian(points))) if segment.sweep else None,
        radius=segment.arc_radius,
    )


def _bar_end(bar: Bar, way: int) -> Boundary:
    return Boundary(
        height=lambda points: way * points[..., 0] - bar.length / 2,
        limits=lambda points: bar.depth(*bar.meridian(points))[..., None],
    )


def _faces(blank: Blank, segment: Segment, edges: Sequence[_Edge]) -> Iterator[Patch]:
    """Yield what is left of a segment's face."""
    if segment.role is None and any(map(_runs_along_flank, edges)):
        segment = replace(segment, role=Role.TIP)
    if segment.flat and segment.role is not Role.TIP:
        return
    if not edges:
        yield replace(blank.uncut_face(segment), feature=blank)
    elif isinstance(blank, Bar):
        yield from lands(blank, segment, [_on_bar_face(edge, blank, segment) for edge in edges])
    else:
        yield from _turned_faces(blank, segment, edges)


def _runs_along_flank(edge: _Edge) -> bool:
    """Return whether an edge runs along a flank rather than across it, as the edge of a tooth's tip does."""
    start, end = ends_of([edge.side])
    across, along = np.abs(end - start)[0]
    return edge.wall.patch.working and bool(along > across and along > 0.1)


def _turned_faces(blank: Blank, segment: Segment, edges: Sequence[_Edge]) -> Iterator[Patch]:
    count = math.gcd(*(len(edge.copies) for edge in edges))
    face = replace(blank.face(segment), copies=turns(count), feature=blank)
    curves, sources = [], []
    for edge in edges:
        curve = _on_turned_face(edge, segment)
        for repeat in range(len(edge.copies) // count):
            curves.append(shifted(curve, math.tau * repeat / len(edge.copies)))
            sources.append(edge)
    scale = np.array([max(segment.start[0], segment.end[0]), segment.length])
    for land in turned_regions(face, curves, math.tau / count, scale):
        numbers = None
        if land.curve is not None and len((edge := sources[land.curve]).copies) == count:
            numbers = edge.wall.patch.only(edge.copies).numbers
        patch = cropped(replace(face, numbers=numbers), land.region, scale, periodic=True)
        if patch.trim or np.ptp(outline_of(land.region[0])[..., 0]) < 1.5 * math.pi:
            yield patch
        else:  # a keyed bore comes in halves, as a plain one does
            yield from (replace(patch, surface=partial(_half, patch.surface, start)) for start in (0.0, 0.5))


def _half(surface: Surface, start: float, u: Array, v: Array) -> Array:
    return surface(start + u / 2, v)


def _on_turned_face(edge: _Edge, segment: Segment) -> Side:
    """Return an edge in the face's angle and s. It runs backwards, since the face lies on its other side."""
    x, y, _ = edge.wall.points(edge.side.samples.T[::-1]).T
    guide = np.unwrap(np.arctan2(y, x))

    def at(t: Array) -> tuple[Array, Array]:
        points = edge.wall.along(edge.side, 1 - t)
        x, y, z = points[..., 0], points[..., 1], points[..., 2]
        angle = np.arctan2(y, x)
        whole_turns = np.rint((np.interp(t, SIDE_SAMPLES, guide) - angle) / math.tau)
        return angle + math.tau * whole_turns, segment.along(np.hypot(x, y), z)

    return Side(at, edge.side.between(1, 0).breaks)


def _on_bar_face(edge: _Edge, bar: Bar, segment: Segment) -> Row:
    """Return an edge in the face's u and v, backwards, with its repeats."""

    def at(t: Array) -> tuple[Array, Array]:
        points = edge.wall.along(edge.side, 1 - t)
        return 0.5 - points[..., 0] / bar.length, segment.along(*bar.meridian(points))

    walls = edge.wall.patch.only(edge.copies)
    curve = straightened(Side(at, edge.side.between(1, 0).breaks), np.array([bar.length, segment.length]))
    return Row(curve, walls.copies[:, 0, 3] - edge.wall.placing[0, 3], walls.numbers)
