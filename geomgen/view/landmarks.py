"""Where to look: a flank of each part, the place where the parts mesh, and the parts that hide the others."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from geomgen.design.results import Load
from geomgen.geometry.arrays import Array, frame, length, move, rotate, unit
from geomgen.geometry.patches import Cylinder
from geomgen.report import Placement
from geomgen.view.looks import EYE, Vector
from geomgen.view.skins import Skin, extent
from geomgen.view.teeth import one_turn, tooth_labels

_Z = np.array([0.0, 0.0, 1.0])
_SAMPLES = 3000  # of a part's points, which are enough to tell its size
_LEANING = 0.2  # from this length of the teeth's mean way, they do not point straight from the axis
_ONE_WAY = 0.7  # teeth whose mean way is longer than this stand side by side, and surround nothing


@dataclass(frozen=True)
class Landmark:
    """A point on a working flank, in the frame of one placed part."""

    placement: Placement
    point: Array
    normal: Array
    middle: Array  # of a view that shows the tooth, or as much of a long tooth or a turn as is useful
    reach: float  # the radius of that view
    threaded: bool
    tipwards: Array  # from the root to the tip
    tooth: int  # its label, or 0 if the part does not tell its teeth apart
    turn: tuple[float, float, float, float] | None  # of a thread


def landmarks(skins: Mapping[str, Skin], placements: Sequence[Placement], loads: Sequence[Load]) -> dict[str, Landmark]:
    """Return, for each part with flanks, where it is pressed hardest, or else where it comes nearest to another
    part.
    """
    marks: dict[str, Landmark] = {}
    toothed = [placement for placement in placements if skins[placement.part].flanks]
    for placement in toothed:
        # A round pin works, but has no tooth to look at.
        if placement.part not in marks and not isinstance(skins[placement.part].flanks[0].patch.support, Cylinder):
            own = [load for load in loads if load.placement == placement.name]
            mates = [other for other in toothed if other.part != placement.part]
            near = _hardest(own) if own else _towards(skins, placement, mates)
            marks[placement.part] = _landmark(skins[placement.part], placement, near)
    return marks


def leading(skins: Mapping[str, Skin], marks: Mapping[str, Landmark], placements: Sequence[Placement]) -> Landmark:
    """Return the landmark that the mesh is best seen from: on the smallest of the parts that are placed once."""
    placed = Counter(placement.part for placement in placements)
    radii = {
        part: math.inf if is_straight(skins[part]) else _radii(skins[part].closed.vertices).max() for part in marks
    }
    return marks[min(marks, key=lambda part: (placed[part], radii[part]))]


def overview(skins: Mapping[str, Skin], placements: Sequence[Placement]) -> tuple[Vector, Vector]:
    """Return the way to the eye, and the way up. Wheels lie flat, teeth up, and a long shaft lies across the view."""
    samples = {part: skin.closed.vertices[:: 1 + len(skin.closed.vertices) // _SAMPLES] for part, skin in skins.items()}
    placed = [move(each.matrix, samples[each.part]) for each in placements]
    index = int(np.argmax([length(np.ptp(points, axis=0)) for points in placed]))
    skin, axes = skins[placements[index].part], placements[index].matrix[:3, :3]
    if length(way := facing(skin)) <= _LEANING:
        x, y, z = np.ptp(np.concatenate(placed), axis=0)
        return ((0.4, -0.8, -0.45), (1.0, 0.0, 0.0)) if z > 0.9 * max(x, y) else (EYE, (0.0, 0.0, 1.0))
    # A rack lies across the view. A crown or a cone has its mate on the right.
    up, right = axes @ np.round(unit(way)), axes[:, 0]
    aside = np.cross(up, placed[index - 1].mean(axis=0) - placements[index].matrix[:3, 3])
    if not is_straight(skin) and length(aside) > skin.flank_height:
        right = unit(np.cross(aside, up))
    return tuple(frame(np.zeros(3), up, right)[:3, :3] @ EYE), tuple(up)


def is_straight(skin: Skin) -> bool:
    """Return whether its teeth stand in a row, as a rack's do."""
    return bool(length(facing(skin) * [1, 1, 0]) > _ONE_WAY)


def facing(skin: Skin) -> Array:
    """Return the mean of the ways that its teeth point. That is next to nothing, but on a rack, a crown or a cone."""
    normals = skin.tips[1]
    return np.asarray(normals.sum(axis=0) / max(len(normals), 1))


def is_hollow(skin: Skin) -> bool:
    """Return whether its flanks lean towards the axis from all round it, as a ring's or a nut's do."""
    if length(facing(skin)) > _ONE_WAY:
        return False
    return sum(float((face.points * face.normals)[:, :2].sum()) for face in skin.flanks) < 0


def hides_its_mates(skin: Skin) -> bool:
    """Return whether a part is hollow, and long for its bore."""
    vertices = skin.closed.vertices
    return is_hollow(skin) and bool(np.ptp(vertices[:, 2]) > 0.45 * _radii(vertices).min())


def _radii(points: Array) -> Array:
    return np.hypot(points[:, 0], points[:, 1])


def _hardest(loads: Sequence[Load]) -> Array:
    """Return, of the points that carry nearly the most, the one nearest to the part's middle."""
    points, pressures = np.concatenate([x.points for x in loads]), np.concatenate([x.pressures for x in loads])
    points = points[pressures >= 0.9 * pressures.max()]
    return np.asarray(points[np.abs(points[:, 2]).argmin()])


def _towards(skins: Mapping[str, Skin], placement: Placement, mates: Sequence[Placement]) -> Array:
    def middles(part: str) -> Array:
        return np.concatenate([move(face.patch.copies, _middle(face.points))[:, 0] for face in skins[part].flanks])

    own = middles(placement.part)
    if not mates:
        return np.asarray(own[0])
    inverse = np.linalg.inv(placement.matrix)
    others = np.concatenate([move(inverse @ mate.matrix, middles(mate.part)) for mate in mates])
    return np.asarray(own[np.argmin(KDTree(others).query(own)[0])])


def _middle(points: Array) -> Array:
    return np.asarray(points[None, length(points - points.mean(axis=0)).argmin()])


def _landmark(skin: Skin, placement: Placement, near: Array) -> Landmark:
    distances = [length(move(face.patch.copies, face.points) - near) for face in skin.flanks]
    best = int(np.argmin([table.min() for table in distances]))
    face, (copy, vertex) = skin.flanks[best], divmod(int(distances[best].argmin()), distances[best].shape[1])
    place = face.patch.copies[copy]
    point, normal = move(place, face.points[[vertex]])[0], rotate(place, face.normals[[vertex]])[0]
    radial, (tips, ways) = unit(point * [1, 1, 0]), skin.tips
    tipwards = -radial if is_hollow(skin) else radial
    if leaning := length(facing(skin)) > _LEANING:
        tipwards = ways[length(tips - point).argmin()]
    threaded = not leaning and bool(abs(normal[2]) > 2 * abs(normal @ np.cross(_Z, radial)))
    height = skin.flank_height
    whole, most = 0.55 * max(extent(face.patch)), max(2 * height, min(6 * height, 0.6 * math.hypot(*point[:2])))
    reach = 6 * height if threaded else min(max(2 * height, whole), most)
    middle = point if threaded or whole > most else move(place, _middle(face.points))[0]
    tooth, turn = int(tooth_labels(face, skin)[copy]), one_turn(face.patch, point, normal)
    return Landmark(placement, point, normal, middle, reach, threaded, tipwards, tooth, turn)
