"""Lines, circles and the elementary surfaces, placed and measured as ISO 10303-42 has them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, cross, cylindrical, frame, into_frame, length, lerp, motion, move, tilt, unit
from geomgen.geometry.patches import SIDE_SAMPLES, Cone, Cylinder, Patch, Plane, Role, Sphere, Support, Torus
from geomgen.geometry.tolerances import FIT, WELD

_MIDDLE = np.array([0.5])
# OpenCASCADE fails to chamfer the ends of helical teeth if their root land is square to the end face within 1e-12
# radians: it then blends that piece in closed form, and cannot join it to the fillets. The land leans by this angle.
_HAIR = 4e-12


@dataclass(frozen=True, eq=False)
class Line:
    frame: Array  # it starts at the origin and runs along Z
    span: float  # mm


@dataclass(frozen=True, eq=False)
class Arc:
    frame: Array  # it starts on X and runs about Z
    radius: float
    span: float  # radians


@dataclass(frozen=True, eq=False)
class Analytic:
    """A support about its frame's origin and Z axis. A cone's slope is positive."""

    support: Support
    frame: Array
    outwards: bool = True  # its own normal points out of the material
    tube_angle: float = 0.0  # on a torus, that of the patch's middle


def evenly_paced(patch: Patch) -> list[bool]:
    """Tell for each side whether its chords are all alike. No other side can be a line or an arc."""
    chords = length(patch.side_points[:, 1:] - patch.side_points[:, :-1])
    return [spread <= 4 * FIT for spread in (chords.max(axis=1) - chords.min(axis=1)).tolist()]


def line_or_arc(patch: Patch, column: int) -> Line | Arc | None:
    """Return the line or the arc that one of a patch's sides runs along at an even pace, if there is one."""
    points = patch.side_points[column]
    start, middle, end = points[[0, len(points) // 2, -1]]
    radii = length(points[:, :2])
    candidates = []
    if not isinstance(patch.support, Plane) and max(np.ptp(radii), np.ptp(points[:, 2])) <= FIT:
        # The axis gives the centre exactly, which three points of a short arc do not.
        turns = np.angle((points[1:, 0] + 1j * points[1:, 1]) * (points[:-1, 0] - 1j * points[:-1, 1])).sum()
        centre, axis = np.array([0, 0, start[2]]), np.array([0, 0, math.copysign(1, turns)])
        candidates.append(Arc(frame(centre, axis, unit(start - centre)), float(radii[0]), abs(float(turns))))
    elif length(points - lerp(start, end, SIDE_SAMPLES[:, None])).max() <= FIT:
        return Line(frame(start, unit(end - start)), float(length(end - start)))
    elif (arc := _arc_through(start, middle, end)) is not None:
        candidates.append(arc)
    for arc in candidates:
        if length(points - move(arc.frame, cylindrical(arc.radius, arc.span * SIDE_SAMPLES, 0))).max() <= FIT:
            return arc
    return None


def _arc_through(start: Array, middle: Array, end: Array) -> Arc | None:
    a, b = start - middle, end - middle
    axis = cross(b, a)
    if length(axis) < 1e-9 * length(a) * length(b):
        return None
    centre = middle + cross(axis, (a @ a) * b - (b @ b) * a) / (2 * axis @ axis)
    half_turn = math.atan2(float(length(axis)), float(-a @ b))
    return Arc(frame(centre, unit(axis), unit(start - centre)), float(length(start - centre)), 2 * half_turn)


def placed_support(patch: Patch, support: Support) -> Analytic:
    """Return the support in a frame whose seam lies opposite the patch.

    Raises:
        GeometryError: if the patch does not lie on it.
    """
    grid = patch.surface(SIDE_SAMPLES[::4, None], SIDE_SAMPLES[::4])
    point, normal = grid[2, 2], cross(grid[3, 2] - grid[1, 2], grid[2, 3] - grid[2, 1])
    if isinstance(support, Plane):
        surface = Analytic(support, frame(point, unit(normal)))
    else:
        surface = _about_the_axis(support, point, patch.normals(_MIDDLE, _MIDDLE)[0])
        if patch.role is Role.ROOT and patch.numbers is not None and abs(cross(grid[2, 0], grid[2, -1])[2]) > WELD:
            surface = replace(surface, frame=surface.frame @ tilt(_HAIR))
    if np.abs(_heights(surface, grid.reshape(-1, 3))).max() > WELD:
        raise GeometryError(f"the face '{patch.name}' does not lie on its {type(support).__name__.lower()}")
    return surface


def _about_the_axis(support: Cylinder | Cone | Sphere | Torus, point: Array, normal: Array) -> Analytic:
    placing = motion(math.atan2(point[1], point[0]) + math.pi)
    radial = np.append(unit(point[:2]), 0)
    own_normal, tube_angle = radial, 0.0
    match support:
        case Cone(radius, slope):
            placing[2, 3] = point[2]
            placing[:3, 1:3] *= np.sign(slope)
            support, own_normal = Cone(radius + slope * point[2], abs(slope)), radial - [0, 0, slope]
        case Sphere(radius, z):
            placing[2, 3] = z
            support, own_normal = Sphere(radius), point - [0, 0, z]
        case Torus(radius, tube_radius, z):
            placing[2, 3] = z
            support, own_normal = Torus(radius, tube_radius), point - radius * radial - [0, 0, z]
            tube_angle = math.atan2(own_normal[2], own_normal @ radial) % math.tau
    return Analytic(support, placing, bool(normal @ own_normal > 0), tube_angle)


def _heights(surface: Analytic, points: Array) -> Array:
    """Return how far (n, 3) points lie off the surface."""
    x, y, z = into_frame(surface.frame, points).T
    radii = np.hypot(x, y)
    match surface.support:
        case Plane():
            return np.asarray(z)
        case Cylinder(radius):
            return np.asarray(radii - radius)
        case Cone(radius, slope):
            return np.asarray((radii - radius - slope * z) / math.hypot(1, slope))
        case Sphere(radius):
            return np.asarray(np.hypot(radii, z) - radius)
        case Torus(radius, tube_radius):
            return np.asarray(np.hypot(radii - radius, z) - tube_radius)


def surface_parameters(surface: Analytic, patch: Patch, u: Array, v: Array) -> Array:
    """Return (n, 2) parameters of a patch's points on its curved support.

    The first is the angle about the axis. The second is the height, or the latitude on a sphere, or the angle round
    the tube of a torus.
    """
    x, y, z = into_frame(surface.frame, patch.surface(u, v)).T
    radii, angles = np.hypot(x, y), np.arctan2(y, x)
    if (at_pole := radii <= WELD).any():
        # A pole has every angle. The one wanted is that of the meridian which arrives there.
        u, v = (each[at_pole] for each in np.broadcast_arrays(u, v))
        nearby = into_frame(surface.frame, patch.surface(u, _MIDDLE) + patch.surface(_MIDDLE, v))
        angles[at_pole] = np.arctan2(nearby[:, 1], nearby[:, 0])
    match surface.support:
        case Sphere():
            z = np.arctan2(z, radii)
        case Torus(radius):
            z = surface.tube_angle + np.angle((radii - radius + 1j * z) * np.exp(-1j * surface.tube_angle))
    return np.stack([angles % math.tau, z], axis=-1)


def parameter_scales(surface: Analytic, radius: float) -> Array:
    """Return the mm in a unit of each parameter, at `radius` from the axis."""
    match surface.support:
        case Sphere(size) | Torus(_, size):
            return np.array([radius, size])
        case Cone(_, slope):
            return np.array([radius, math.hypot(1, slope)])
    return np.array([radius, 1.0])
