"""What may stand on a blank or be cut into it. `Teeth`, `Thread` and `ToothedThread` in `geometry` are features too."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from geomgen.geometry.arrays import Array, cross, motion, move, rotate
from geomgen.geometry.meridian import Segment
from geomgen.geometry.patches import Patch, Role, Shape

_MIDDLE = np.array([0.5])


class Feature(Protocol):
    """A feature brings its own faces to a body."""

    @property
    def sound(self) -> bool:
        """This tells whether it has made sure that its faces do not cross one another. If not, welding looks."""

    def patches(self) -> Shape:
        """Return its faces, as they are where the blank's outline follows its footprint."""

    def footprint(self) -> tuple[Segment, ...]:
        """Return the stretch of a blank's outline that its faces take the place of. It is empty if there is none."""


@runtime_checkable
class Repeated(Feature, Hashable, Protocol):
    """This feature repeats `count` times, by a turn or a shift, and any blank can trim it.

    Each patch is a whole square. Its copies run through the first repeat, then through the second, and so on.
    """

    @property
    def count(self) -> int: ...


class Cut(Protocol):
    """A cut takes material out of a blank. Its walls reach the blank's surface or past it, and repeat as above."""

    @property
    def count(self) -> int: ...

    def patches(self) -> Shape: ...


@dataclass(frozen=True, eq=False)
class Formed:
    """These faces are given as they are."""

    faces: Shape
    zone: tuple[Segment, ...] = ()
    sound: bool = False

    def patches(self) -> Shape:
        return self.faces

    def footprint(self) -> tuple[Segment, ...]:
        return self.zone


@dataclass(frozen=True, eq=False, kw_only=True)
class FormedTeeth(Formed):
    """These faces are those of `count` teeth."""

    count: int


@dataclass(frozen=True, eq=False)
class ToothSpaces:
    """Teeth are what is left of any blank when these spaces are cut. The two sides of a space need not be alike.

    The `walls` are the flanks, fillets and root of the first space, which lies before the first tooth. They must reach
    the blank's surface or past it. They repeat about Z, or with a `pitch` in mm along X.
    """

    walls: Shape
    count: int
    pitch: float | None = None
    sound: bool = False  # the maker has refused teeth that are pointed or cut through

    def patches(self) -> Shape:
        steps = np.arange(self.count)
        repeats = motion(math.tau * steps / self.count) if self.pitch is None else motion(x=self.pitch * steps)
        return tuple(
            replace(wall, copies=repeats @ wall.copies[0], numbers=(steps - self._is_behind(wall)) % self.count + 1)
            for wall in self.walls
        )

    def footprint(self) -> tuple[Segment, ...]:
        return ()

    def _is_behind(self, wall: Patch) -> bool:
        """Return whether a wall belongs to the tooth before the space, as the root does."""
        point: Array = move(wall.copies[0], wall.surface(_MIDDLE, _MIDDLE))[0]
        onwards = cross(np.array([0, 0, 1.0]), point) if self.pitch is None else np.array([1.0, 0, 0])
        return wall.role is Role.ROOT or bool(rotate(wall.copies[0], wall.normals(_MIDDLE, _MIDDLE))[0] @ onwards > 0)
