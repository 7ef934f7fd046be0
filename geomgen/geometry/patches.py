"""The one description of a part, from which its solid, triangles and points are all drawn.

A part's skin is a set of patches: exact surfaces that can be sampled anywhere, each repeated by rigid motions.
Welding is quickest where patches meet whole side to whole side and run along a shared side at the same pace. Any
opening that they leave must be flat, and welding closes it.
"""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from itertools import accumulate, groupby, pairwise

import numpy as np

from geomgen.geometry.arrays import Array, Indices, cross, lerp, turns, unit

Surface = Callable[[Array, Array], Array]

SIDE_SAMPLES = np.linspace(0, 1, 17)


class Role(StrEnum):
    """A role says what a face is for. Back ends go by this, and never by a face's name."""

    FLANK = "flank"  # a working surface, which carries load
    FILLET = "fillet"
    TRANSITION = "transition"  # between two working surfaces of one flank
    TIP = "tip"
    ROOT = "root"
    BORE = "bore"  # the hole on the axis
    KEYWAY = "keyway"
    SPLINE = "spline"  # in a bore or on a step
    RIM = "rim"  # the outside of a ring or a plate
    END = "end"  # an end face, flat or conical
    STEP = "step"  # the outside of a hub or of a shaft's step
    PLAIN = "plain"  # any other face of the blank
    CUT = "cut"  # where an FE mesh is cut out of the part


class Flank(StrEnum):
    """The side of a tooth, as seen from +Z with the tooth upright. A thread's left flank faces −Z."""

    LEFT = "left"
    RIGHT = "right"


@dataclass(frozen=True)
class Plane:
    """The patch is flat."""


@dataclass(frozen=True)
class Cylinder:
    radius: float


@dataclass(frozen=True)
class Cone:
    """The radius at height z is `radius + slope * z`."""

    radius: float
    slope: float


@dataclass(frozen=True)
class Sphere:
    """The centre is on the axis, at height `z`."""

    radius: float
    z: float = 0.0


@dataclass(frozen=True)
class Torus:
    """The middle of the tube is a circle of `radius` at height `z`."""

    radius: float
    tube_radius: float
    z: float = 0.0


# What a patch lies on, so that CAD and CAM programs get it as such. A support stands about the Z axis of the patch's
# own frame, and the patch's copies put it in any other position.
Support = Plane | Cylinder | Cone | Sphere | Torus


@dataclass(frozen=True, eq=False)
class Side:
    """Part of a patch's boundary: `at(t)` gives u and v for t from 0 to 1. Its curvature may jump at `breaks`."""

    at: Callable[[Array], tuple[Array, Array]]
    breaks: tuple[float, ...] = ()

    @staticmethod
    def straight(start: tuple[float, float], end: tuple[float, float], breaks: tuple[float, ...] = ()) -> "Side":
        return Side(lambda t: (lerp(start[0], end[0], t), lerp(start[1], end[1], t)), breaks)

    @cached_property
    def samples(self) -> Array:
        """The (2, 17) values of u and v at `SIDE_SAMPLES`.

        A call of `at` costs far more than a point of it, so these serve all who need only a few points.
        """
        return self.uv(SIDE_SAMPLES)

    @cached_property
    def paces(self) -> tuple[float, float]:
        """The greatest rates at which u and v change with t."""
        u, v = (np.abs(self.samples[:, 1:] - self.samples[:, :-1]).max(axis=1) / SIDE_SAMPLES[1]).tolist()
        return u, v

    @property
    def start(self) -> tuple[float, float]:
        u, v = self.samples[:, 0].tolist()
        return u, v

    @property
    def end(self) -> tuple[float, float]:
        u, v = self.samples[:, -1].tolist()
        return u, v

    def uv(self, t: Array) -> Array:
        """Return u and v as one (2, len(t)) array."""
        uv = np.empty((2, len(t)))
        uv[0], uv[1] = self.at(t)
        return uv

    def divided(self, steps: int) -> Array:
        """Return the (2, steps + 1) values of u and v at even steps of t, from the start to the end."""
        stride, rest = divmod(len(SIDE_SAMPLES) - 1, steps)
        return self.uv(np.arange(steps + 1) / steps) if rest else self.samples[:, ::stride]

    def between(self, start: float, end: float) -> "Side":
        """Return the stretch from t = `start` to t = `end`, which runs backwards if `end` is the lesser."""
        if (start, end) == (0, 1):
            return self
        return Side(lambda t: self.at(start + (end - start) * t), breaks_between(self.breaks, start, end))


Loop = tuple[Side, ...]


@dataclass(frozen=True, eq=False)
class Patch:
    """`surface(u, v)` maps broadcasting arrays in the unit square to points; du × dv points out of the material.

    Points are in mm, with x, y and z on the last axis. `copies` are (n, 4, 4) rigid motions into the part's frame.
    """

    name: str  # what files and messages call the face
    role: Role
    surface: Surface
    copies: Array = field(default_factory=lambda: turns(1))
    support: Support | None = None
    _: KW_ONLY
    flank: Flank | None = None  # the side of its tooth or thread that it lies on
    u_breaks: tuple[float, ...] = ()  # where the curvature may jump
    v_breaks: tuple[float, ...] = ()
    trim: Loop = ()  # an anticlockwise loop in (u, v), where the patch is not the whole square
    holes: tuple[Loop, ...] = ()  # clockwise loops inside it
    relief: Surface | None = None  # from u and v, what crowning and relief take off along the normal
    numbers: Indices | None = None  # for each copy, the tooth that it lies on, counted anticlockwise from 1
    feature: object = None  # the blank, cut or teeth that it belongs to; a `Body` sets this

    def __post_init__(self) -> None:
        if self.holes and not self.trim:
            object.__setattr__(self, "trim", self._square())

    @property
    def working(self) -> bool:
        """This tells whether the patch carries load."""
        return self.role is Role.FLANK

    @cached_property
    def loops(self) -> tuple[Loop, ...]:
        """The outer loop comes first."""
        return (self.trim or self._square(), *self.holes)

    @cached_property
    def sides(self) -> tuple[Side, ...]:
        """The sides of all the loops, in order."""
        return tuple(side for loop in self.loops for side in loop)

    @cached_property
    def side_points(self) -> Array:
        """The (sides, 17, 3) points at `SIDE_SAMPLES` along each side, in the patch's own frame."""
        u, v = np.concatenate([side.samples for side in self.sides], axis=1)
        return self.surface(u, v).reshape(len(self.sides), -1, 3)

    def only(self, copies: Indices | list[int]) -> "Patch":
        """Return the patch with just these of its copies."""
        return replace(self, copies=self.copies[copies], numbers=None if self.numbers is None else self.numbers[copies])

    def loop_columns(self) -> list[slice]:
        """Return where each loop's sides stand in `sides`."""
        return [slice(*ends) for ends in pairwise(accumulate(map(len, self.loops), initial=0))]

    def _square(self) -> Loop:
        return (
            Side.straight((0, 0), (1, 0), self.u_breaks),
            Side.straight((1, 0), (1, 1), self.v_breaks),
            Side.straight((1, 1), (0, 1), mirrored(self.u_breaks)),
            Side.straight((0, 1), (0, 0), mirrored(self.v_breaks)),
        )

    def along(self, side: Side, t: Array) -> Array:
        """Return points of one of its sides, in the patch's own frame."""
        return self.surface(*side.at(t))

    def normals(self, u: Array, v: Array) -> Array:
        """Return unit normals, which point out of the material."""
        du = _derivative(lambda s: self.surface(s, v), u)
        dv = _derivative(lambda s: self.surface(u, s), v)
        return unit(cross(du, dv))


Shape = tuple[Patch, ...]


def on_surfaces(places: Iterable[tuple[Surface, Array]]) -> Array:
    """Return the points at some (2, n) values of u and v, each on its surface, as one (points, 3) array.

    Neighbours that share a surface share one call of it.
    """
    runs = groupby(places, key=lambda place: place[0])
    return np.concatenate([surface(*np.concatenate([uv for _, uv in run], axis=1)) for surface, run in runs])


def mirrored(breaks: tuple[float, ...]) -> tuple[float, ...]:
    """Return the same breaks, for a parameter that runs the other way."""
    return tuple(1 - t for t in reversed(breaks))


def breaks_between(breaks: tuple[float, ...], start: float, end: float) -> tuple[float, ...]:
    """Return the breaks of a curve's part from `start` to `end`, in the part's own parameter. It may run backwards."""
    inside = ((t - start) / (end - start) for t in breaks)
    return tuple(sorted(t for t in inside if 1e-6 < t < 1 - 1e-6))


def _derivative(curve: Callable[[Array], Array], t: Array) -> Array:
    """Return the derivative, times a positive factor.

    It steps inwards, since a surface need not exist outside its square.
    """
    step = np.where(t < 0.5, 1e-5, -1e-5)
    start = curve(t)
    return np.asarray((4 * (curve(t + step) - start) - (curve(t + 2 * step) - start)) / step[..., None])
