"""Close the flat openings that a part's patches leave."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, frame, into_frame, lerp, move, place_text
from geomgen.geometry.patches import Patch, Plane, Role, Side, mirrored
from geomgen.geometry.polygons import contains, signed_area
from geomgen.geometry.tolerances import WELD
from geomgen.solids.matching import Uses
from geomgen.solids.topology import Cap, Topology


@dataclass(frozen=True)
class _Opening:
    edges: Indices  # in order, each run backwards
    points: Array  # (n, 3), along them


def close_openings(uses: Uses, shell: Topology) -> tuple[list[Cap], list[Patch]]:
    """Return the caps over the openings that are square to Z, and the patches over those that slant.

    Raises:
        GeometryError: if an opening is not flat, or its outline crosses itself.
    """
    planes: list[tuple[Array, list[_Opening]]] = []
    loops = list(_loops(uses))
    for opening in map(_Opening, loops, shell.outlines(loops)):
        for plane, openings in planes:
            if _lies_in(plane, opening.points[:1]) and _lies_in(plane, opening.points):
                openings.append(opening)
                break
        else:
            planes.append((_plane_of(opening, uses), [opening]))

    caps, patches = [], []
    for plane, openings in planes:
        for upwards, face in _faces(plane, openings, shell):
            if plane[2, 2] == 1:
                caps.append(Cap(float(plane[2, 3]), upwards, tuple(opening.edges for opening in face)))
            else:
                patches.append(_slanted_face(plane if upwards else plane @ np.diag([1, -1, -1, 1]), face, shell))
    return caps, patches


def _loops(uses: Uses) -> Iterator[Indices]:
    """Return the open edges, joined into loops."""
    open_uses = np.flatnonzero(uses.open)
    starts, ends = uses.ends[open_uses].T
    leaving, arriving = (np.bincount(vertices, minlength=len(uses.vertices)) for vertices in (starts, ends))
    if (faulty := (arriving[starts] != 1) | (leaving[starts] != 1) | (leaving[ends] != 1)).any():
        raise uses.error(open_uses[faulty.argmax()], "borders an opening whose outline branches")
    # From the vertex at which an edge ends, to that edge and the vertex at which it starts.
    before = dict(zip(ends.tolist(), zip(uses.edge[open_uses].tolist(), starts.tolist(), strict=True), strict=True))
    while before:
        edge, vertex = before.popitem()[1]
        loop = [edge]
        while vertex in before:
            edge, vertex = before.pop(vertex)
            loop.append(edge)
        yield np.array(loop)


def _lies_in(plane: Array, points: Array) -> bool:
    return bool(np.abs(points @ plane[:3, 2] - plane[:3, 3] @ plane[:3, 2]).max() <= WELD)


def _plane_of(opening: _Opening, uses: Uses) -> Array:
    """Return a 4 × 4 frame whose X and Y lie in the opening."""
    points = opening.points
    if np.ptp(points[:, 2]) <= WELD:
        level = np.eye(4)
        level[2, 3] = points[0, 2]
        return level
    middle = points.mean(axis=0)
    longest, _, normal = np.linalg.svd(points - middle, full_matrices=False)[2]
    plane = frame(middle, normal, longest)
    if not _lies_in(plane, points):
        worst = np.abs(into_frame(plane, points)[:, 2]).reshape(len(opening.edges), -1).max(axis=1).argmax()
        raise uses.error(uses.owner[opening.edges[worst]], "borders an opening that is not flat")
    return plane


def _faces(plane: Array, openings: list[_Opening], shell: Topology) -> Iterator[tuple[bool, list[_Opening]]]:
    """Return the flat faces in one plane: whether each faces along the plane's Z, and its loops, the outer one first.

    Taken largest first, each loop is a hole in the last loop round it, or else bounds a face of its own.
    """
    outlines = [into_frame(plane, opening.points)[:, :2] for opening in openings]
    areas = [float(signed_area(outline)) for outline in outlines]
    lows = np.array([(outline[:, 0].min(), outline[:, 1].min()) for outline in outlines])
    highs = np.array([(outline[:, 0].max(), outline[:, 1].max()) for outline in outlines])
    order = np.argsort(-np.abs(areas), kind="stable")
    members: dict[int, list[int]] = {}
    for rank, index in enumerate(order.tolist()):
        point, larger = outlines[index][:1], order[:rank][::-1]
        around = larger[((lows[larger] <= point) & (point <= highs[larger])).all(axis=1)].tolist()
        parent = next((other for other in around if contains(outlines[other], point)[0]), None)
        if parent is None or parent not in members:
            members[index] = [index]
        elif areas[parent] * areas[index] < 0:
            members[parent].append(index)
        else:
            raise GeometryError(f"two flat faces lie on each other, at {place_text(openings[index].points[0])}")
    regions = [
        shapely.Polygon(outlines[outer], [outlines[hole] for hole in holes]) for outer, *holes in members.values()
    ]
    # Two sides that ought to have met, but are divided differently, leave two openings on one outline.
    for first, second in shapely.STRtree(regions).query(regions, "intersects").T.tolist() if len(regions) > 1 else ():
        if first != second:
            place = place_text(openings[list(members)[first]].points[0])
            raise GeometryError(f"two flat faces run into each other, near {place}")
    for (outer, indices), region in zip(members.items(), regions, strict=True):
        face = [openings[index] for index in indices]
        if not region.is_valid:
            _require_simple(plane, face, shell)
        yield areas[outer] > 0, face


def _require_simple(plane: Array, face: list[_Opening], shell: Topology) -> None:
    """Chords may cross where the true curves only come close, so a fault gets this second, closer look."""
    outlines = shell.outlines([opening.edges for opening in face], fineness=16)
    outer, *holes = (into_frame(plane, outline)[:, :2] for outline in outlines)
    region = shapely.Polygon(outer, holes)
    if not region.is_valid:
        # GEOS gives the place in its text alone, as in "Self-intersection[1.5 2]".
        x, y = map(float, shapely.is_valid_reason(region).split("[")[1].rstrip("]").split())
        where = place_text(move(plane, np.array([[x, y, 0.0]]))[0])
        raise GeometryError(f"the outline of a flat face crosses itself, at {where}")


def _slanted_face(plane: Array, face: list[_Opening], shell: Topology) -> Patch:
    """Return the patch that faces along the plane's Z and is trimmed to the loops."""
    outline = into_frame(plane, face[0].points)[:, :2]
    margin = 0.05 * np.ptp(outline, axis=0)
    low, high = outline.min(axis=0) - margin, outline.max(axis=0) + margin

    def surface(u: Array, v: Array) -> Array:
        x, y = lerp(low[0], high[0], u)[..., None], lerp(low[1], high[1], v)[..., None]
        return np.asarray(plane[:3, 3] + x * plane[:3, 0] + y * plane[:3, 1])

    def backwards(edge: int) -> Side:
        patch, side = shell.sides[shell.edge_side[edge]]
        placing = np.linalg.inv(plane) @ patch.copies[shell.edge_copy[edge]]

        def at(t: Array) -> tuple[Array, Array]:
            uv = (patch.along(side, 1 - t) @ placing[:2, :3].T + placing[:2, 3] - low) / (high - low)
            return uv[..., 0], uv[..., 1]

        return Side(at, mirrored(side.breaks))

    outer, *holes = (tuple(map(backwards, opening.edges.tolist())) for opening in face)
    return Patch("end", Role.END, surface, support=Plane(), trim=outer, holes=tuple(holes))
