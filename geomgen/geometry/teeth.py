"""Patches for a ring of teeth, from the sides of a tooth in every transverse section."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, cylindrical, lerp, turns
from geomgen.geometry.meridian import Segment, toothed_zone
from geomgen.geometry.patches import Flank, Patch, Role, Shape, Support, mirrored

Section = Callable[[Array, Array], tuple[Array, Array]]

# Faces that wind further than this round the axis trouble CAD programs, so they are split.
_MOST_TWIST = math.pi / 2


@dataclass(frozen=True)
class Strip:
    """`at(t, z)` gives the radius, which rises with t, and the angle from the middle of a tooth (a ring's: a space)."""

    role: Role
    at: Section
    breaks: tuple[float, ...] = ()
    relief: Callable[[Array, Array], Array] | None = None  # from t and z, what is taken off along the normal

    @property
    def working(self) -> bool:
        return self.role is Role.FLANK


@dataclass(frozen=True, eq=False)
class Teeth:
    """These teeth are centred on z = 0. There a tooth, or in a ring a space, lies on +X. Lengths are in mm."""

    count: int
    strips: tuple[Strip, ...]  # from the axis outwards
    face_width: float
    inner: Support | None  # what the lands lie on
    outer: Support | None
    internal: bool = False
    twist: float = 0.0  # turn about Z for each mm along it
    herringbone: bool = False  # mirror the half above z = 0
    z_breaks: tuple[float, ...] = ()
    left_strips: tuple[Strip, ...] = ()  # where the left side is no mirror image of the right, which `strips` give
    z_corners: tuple[float, ...] = ()  # where the edge between two strips has a corner, so that the faces must end

    sound: ClassVar[bool] = True

    def footprint(self) -> tuple[Segment, ...]:
        """Return the outline of the toothed zone, anticlockwise: upwards over external teeth, and down in a ring."""
        z = np.array([-0.5, 0.0, 0.5]) * self.face_width * (-1 if self.internal else 1)
        inner, outer = (
            list(zip(np.broadcast_to(strip.at(np.array([t]), z)[0], 3).tolist(), z.tolist(), strict=True))
            for strip, t in ((self.strips[0], 0.0), (self.strips[-1], 1.0))
        )
        roots, tips = (outer, inner) if self.internal else (inner, outer)
        return toothed_zone((roots[0], roots[2]), Segment.through(tips[0], tips[1], tips[2], Role.TIP))

    def thinnest(self) -> float:
        """Return the least arc thickness (mm) anywhere on a tooth."""
        radius, width = self._widths(65, np.linspace(-0.5, 0.5, 41) * self.face_width)
        return float(np.min(radius * (math.tau / self.count - width if self.internal else width)))

    def patches(self) -> Shape:
        """Return the faces. It raises GeometryError if the sides of a tooth or of a space cross."""
        self._require_apart()
        half = self.face_width / 2
        ends = sorted({-half, *([0.0] if self.herringbone else []), *self.z_corners, half})
        patches: list[Patch] = []
        for bottom, top in pairwise(ends):
            bands = max(1, math.ceil(abs(self.twist) * (top - bottom) / _MOST_TWIST))
            for low, high in pairwise(np.linspace(bottom, top, bands + 1).tolist()):
                patches += self._band(low, high)
        return tuple(patches)

    def _widths(self, count: int, z: Array) -> tuple[Array, Array]:
        """Return (z, points) radii, with `count` on each strip, and the angles between the two sides there."""
        t, sides = np.linspace(0, 1, count)[:, None], []
        for strips in (self.strips, self.left_strips)[: 2 if self.left_strips else 1]:
            sections = [np.broadcast_arrays(*strip.at(t, z), t, z)[:2] for strip in strips]
            sides.append(np.concatenate(sections, axis=1).transpose(2, 0, 1))  # (z, radius and angle, points)
        radius, right = sides[0].swapaxes(0, 1)
        if not self.left_strips:
            return radius, 2 * right
        return radius, right + [np.interp(radii, *left) for radii, left in zip(radius, sides[1], strict=True)]

    def _require_apart(self) -> None:
        z = np.linspace(-0.5, 0.5, 5) * self.face_width
        for level, radii, widths in zip(z.tolist(), *self._widths(17, z), strict=True):
            for faulty, in_space in (
                (widths <= 0, self.internal),
                (widths >= math.tau / self.count, not self.internal),
            ):
                if faulty.any():
                    fault = "the teeth run into each other" if in_space else "the teeth come to a point"
                    raise GeometryError(f"{fault}, at radius {radii[faulty.argmax()]:.6g}, z = {level:.6g}")

    def _band(self, bottom: float, top: float) -> Iterator[Patch]:
        copies, steps = turns(self.count), np.arange(self.count)
        left_strips = self.left_strips or self.strips
        v_breaks = tuple(v for z in self.z_breaks if 1e-6 < (v := (z - bottom) / (top - bottom)) < 1 - 1e-6)

        def patch(strip: Strip, support: Support | None = None, flank: Flank | None = None) -> Patch:
            """Return the patch from a strip that runs anticlockwise round the axis."""

            def surface(u: Array, v: Array) -> Array:
                z = lerp(bottom, top, v)
                radius, angle = strip.at(1 - u if self.internal else u, z)
                return cylindrical(radius, angle + self.twist * (np.abs(z) if self.herringbone else z), z)

            taken = strip.relief
            relief = taken and (lambda u, v: taken(1 - u if self.internal else u, lerp(bottom, top, v)))
            u_breaks = mirrored(strip.breaks) if self.internal else strip.breaks
            name = f"{strip.role}-{flank}" if flank else strip.role.value
            # A ring has a space on +X, whose root and right side belong to the tooth before it.
            behind = self.internal and (flank is Flank.RIGHT or strip.role is Role.ROOT)
            return Patch(
                name,
                strip.role,
                surface,
                copies,
                support,
                flank=flank,
                u_breaks=u_breaks,
                v_breaks=v_breaks,
                relief=relief,
                numbers=(steps - behind) % self.count + 1,
            )

        def outer_land(u: Array, z: Array) -> tuple[Array, Array]:
            radius, angle = self.strips[-1].at(np.ones(1), z)
            left = left_strips[-1].at(np.ones(1), z)[1] if self.left_strips else angle
            return radius, lerp(-angle, left, u)

        def inner_land(u: Array, z: Array) -> tuple[Array, Array]:
            radius, angle = self.strips[0].at(np.zeros(1), z)
            left = left_strips[0].at(np.zeros(1), z)[1] if self.left_strips else angle
            return radius, lerp(left, 2 * math.pi / self.count - angle, u)

        yield from (patch(_right(strip), flank=Flank.RIGHT) for strip in self.strips)
        yield patch(Strip(Role.ROOT if self.internal else Role.TIP, outer_land), self.outer)
        yield from (patch(_left(strip), flank=Flank.LEFT) for strip in reversed(left_strips))
        yield patch(Strip(Role.TIP if self.internal else Role.ROOT, inner_land), self.inner)


def _right(strip: Strip) -> Strip:
    """Left and right are as seen from +Z with the tooth upright."""

    def at(t: Array, z: Array) -> tuple[Array, Array]:
        radius, angle = strip.at(t, z)
        return radius, -angle

    return Strip(strip.role, at, strip.breaks, strip.relief)


def _left(strip: Strip) -> Strip:
    taken = strip.relief
    relief = taken and (lambda t, z: taken(1 - t, z))
    return Strip(strip.role, lambda t, z: strip.at(1 - t, z), mirrored(strip.breaks), relief)
