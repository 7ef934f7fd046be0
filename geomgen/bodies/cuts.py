"""The plain patterns on a blank: keyways, holes, pockets and pins. Lengths are in mm and angles in radians."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import ClassVar

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, cartesian, cylindrical, lerp, motion, turns
from geomgen.geometry.meridian import Corner, Segment, toothed_zone
from geomgen.geometry.patches import Cylinder, Patch, Plane, Role, Shape, Side

# This frame has its Z along +X, its X along +Z, and its Y along −Y.
RADIAL = np.array([[0.0, 0, 1, 0], [0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1]])
# This one has its Z along −Y.
_DOWN = np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


@dataclass(frozen=True, kw_only=True)
class Keyway:
    """A keyway runs along a bore from `bottom` to `top`. Its floor lies at the distance `floor` from the axis."""

    width: float
    floor: float
    bottom: float
    top: float
    count: int = 1
    angle: float = 0.0  # of the first, from +X
    screw_holes: tuple[tuple[float, float], ...] = ()  # the z and the radius of each that opens in its floor

    @property
    def reach(self) -> float:
        """The radius of its corners."""
        return math.hypot(self.floor, self.width / 2)

    def patches(self) -> Shape:
        half, copies = self.width / 2, turns(self.count) @ motion(self.angle)
        corners = [(0.0, half), (self.floor, half), (self.floor, -half), (0.0, -half)]
        before, floor, after = (
            _wall("keyway", Role.KEYWAY, Segment(*ends), (self.bottom, self.top), copies) for ends in pairwise(corners)
        )
        return before, _with_openings(floor, self.screw_holes), after


@dataclass(frozen=True, eq=False, kw_only=True)
class Pocket:
    """A pocket is an outline of lines and arcs, drawn along Z of its own frame from `bottom` to `top`.

    The outline runs clockwise in x and y, so that the material lies on its left. The frame is repeated about the part's
    axis. With a `floor`, the pocket is closed at its bottom, which must lie wholly inside the blank.
    """

    name: str
    role: Role
    outline: Sequence[Segment]
    bottom: float
    top: float
    frame: Array = field(default_factory=lambda: np.eye(4))
    count: int = 1
    floor: bool = False
    screw_holes: tuple[tuple[float, float], ...] = ()  # the z and the radius of each that opens in its first wall
    thread: str = ""  # the metric thread that is tapped into it, such as "M8"

    def patches(self) -> Shape:
        copies = turns(self.count) @ self.frame
        first, *walls = (_wall(self.name, self.role, each, (self.bottom, self.top), copies) for each in self._pieces())
        return (_with_openings(first, self.screw_holes), *walls, *([self._floor(copies)] if self.floor else []))

    def _pieces(self) -> Iterator[Segment]:
        """Yield the outline with no arc longer than half a turn."""
        for segment in self.outline:
            halved = abs(segment.sweep) > math.pi + 1e-9
            yield from (segment.between(0, 0.5), segment.between(0.5, 1)) if halved else (segment,)

    def _floor(self, copies: Array) -> Patch:
        points = np.concatenate([np.column_stack(each.at(np.linspace(0, 1, 65))) for each in self.outline])
        (x0, y0), (x1, y1) = (points.min(axis=0) - 1e-4).tolist(), (points.max(axis=0) + 1e-4).tolist()

        def surface(u: Array, v: Array) -> Array:
            return np.stack(np.broadcast_arrays(lerp(x0, x1, u), lerp(y0, y1, v), self.bottom), axis=-1)

        def side(segment: Segment) -> Side:
            def at(t: Array) -> tuple[Array, Array]:
                x, y = segment.at(1 - t)
                return (x - x0) / (x1 - x0), (y - y0) / (y1 - y0)

            return Side(at)

        loop = tuple(map(side, reversed(list(self._pieces()))))
        return Patch(self.name, self.role, surface, copies, Plane(), trim=loop)


def circle(radius: float) -> tuple[Segment, ...]:
    """Return a pocket's outline that is a circle, in two halves that start on ±X."""
    return Segment((radius, 0), (-radius, 0), sweep=-math.pi), Segment((-radius, 0), (radius, 0), sweep=-math.pi)


def slot(length: float, width: float) -> tuple[Segment, ...]:
    """Return a pocket's outline along X with round ends, as an end mill leaves it."""
    x, y = (length - width) / 2, width / 2
    corners = [(-x, y), (x, y), (x, -y), (-x, -y), (-x, y)]
    return tuple(Segment(*ends, sweep=-math.pi * (index % 2)) for index, ends in enumerate(pairwise(corners)))


def polygon(sides: int, across_flats: float) -> tuple[Segment, ...]:
    """Return a pocket's outline that is a regular polygon, with a flat on +X."""
    radius = across_flats / 2 / math.cos(math.pi / sides)
    angles = [math.pi * (1 - 2 * index) / sides for index in range(sides + 1)]
    corners: list[Corner] = [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]
    return tuple(Segment(*ends) for ends in pairwise(corners))


def flatted_circle(radius: float, flat: float) -> tuple[Segment, ...]:
    """Return a pocket's outline that is a circle with a flat at x = `flat`."""
    half_angle = math.acos(flat / radius)
    upper, lower = (flat, radius * math.sin(half_angle)), (flat, -radius * math.sin(half_angle))
    return Segment(upper, lower), Segment(lower, upper, sweep=2 * half_angle - math.tau)


@dataclass(frozen=True, kw_only=True)
class _OnCircle:
    name: str
    count: int
    circle_radius: float
    radius: float
    bottom: float
    top: float
    angle: float = 0.0  # of the first, from +X
    thread: str = ""  # the metric thread that each has, such as "M8"

    def _cylinders(self, start: float, end: float) -> Shape:
        """Return the faces, which look outwards if they run upwards from `start` to `end`."""
        if self.count > 1 and self.radius >= self.circle_radius * math.sin(math.pi / self.count):
            raise GeometryError(f"the faces '{self.name}' run into each other on their circle")
        places = turns(self.count) @ motion(self.angle) @ motion(x=self.circle_radius)
        return _cylinders(self.name, self.radius, (start, end), places)


class Holes(_OnCircle):
    """These holes are parallel to the axis, and evenly spaced on a circle. One that ends inside has a flat bottom."""

    def patches(self) -> Shape:
        return self._cylinders(self.top, self.bottom)


class Pins(_OnCircle):
    """These pins stand on a flat face of the blank, evenly spaced on a circle."""

    sound: ClassVar[bool] = True

    def patches(self) -> Shape:
        return self._cylinders(self.bottom, self.top)

    def footprint(self) -> tuple[Segment, ...]:
        return ()


class Cam(Pins):
    """A cam is one pin so thick that it reaches round the axis. It is a feature, so that a bore may run through it."""

    def footprint(self) -> tuple[Segment, ...]:
        low, high = self.radius - self.circle_radius, self.radius + self.circle_radius
        crest = Segment((high, self.bottom), (high, self.top), Role.TIP)
        return toothed_zone(((low, self.bottom), (low, self.top)), crest)


@dataclass(frozen=True, kw_only=True)
class HoleRow:
    """These holes are evenly spaced along a bar. They run along Z at the level `y`, from `bottom` to `top`.

    Holes `in_back` run along −Y instead, at z = 0, and their `bottom` and `top` count from that level.
    """

    name: str
    count: int
    first: float  # its x
    spacing: float
    radius: float
    y: float
    bottom: float
    top: float
    in_back: bool = False
    thread: str = ""  # the metric thread that each has, such as "M8"

    def patches(self) -> Shape:
        places = motion(x=self.first + self.spacing * np.arange(self.count), y=self.y)
        return _cylinders(self.name, self.radius, (self.top, self.bottom), places @ _DOWN if self.in_back else places)


@dataclass(frozen=True, eq=False)
class Walls:
    """This cut is given by its faces, as a spline in a bore is."""

    faces: Shape
    count: int
    designation: str = ""  # what the drawing calls it

    def patches(self) -> Shape:
        return self.faces


def _cylinders(name: str, radius: float, levels: tuple[float, float], places: Array) -> Shape:
    """Return a cylinder about Z of each of the (n, 4, 4) places, in two halves."""

    def surface(u: Array, v: Array) -> Array:
        return cylindrical(radius, math.pi * u, lerp(*levels, v))

    return (Patch(name, Role.PLAIN, surface, (places[:, None] @ turns(2)).reshape(-1, 4, 4), Cylinder(radius)),)


def _with_openings(wall: Patch, holes: Sequence[tuple[float, float]]) -> Patch:
    """Return a flat wall with round holes along its middle, each given by its z and its radius."""
    start, end = wall.surface(np.array([0.0, 1.0]), np.array([0.0, 1.0]))
    width, bottom, top = math.dist(start[:2], end[:2]), float(start[2]), float(end[2])

    def half(z: float, radius: float, first: float) -> Side:
        def at(t: Array) -> tuple[Array, Array]:
            across, along = radius * np.sin(first + math.pi * t), radius * np.cos(first + math.pi * t)
            return 0.5 + across / width, (z + along - bottom) / (top - bottom)

        return Side(at)

    return replace(wall, holes=tuple((half(*hole, 0.0), half(*hole, math.pi)) for hole in holes))


def _wall(name: str, role: Role, segment: Segment, levels: tuple[float, float], copies: Array) -> Patch:
    """Return the face along Z over a line or an arc in x and y. The material lies on the segment's left."""
    centre = segment.centre if segment.sweep else 0j

    def surface(u: Array, v: Array) -> Array:
        x, y = segment.at(u)
        return cartesian(x - centre.real, y - centre.imag, lerp(*levels, v))

    support = Cylinder(segment.arc_radius) if segment.sweep else Plane()
    return Patch(name, role, surface, copies @ motion(x=centre.real, y=centre.imag), support)
