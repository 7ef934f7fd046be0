"""Refuse at once a tolerance that mesh files cannot hold, or that would need too many triangles."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from geomgen.errors import DesignError
from geomgen.geometry.arrays import Array, cross, length, unit
from geomgen.geometry.patches import Loop, Patch, Surface
from geomgen.geometry.polygons import signed_area
from geomgen.geometry.tolerances import MOST_TRIANGLES
from geomgen.solids.facets import left_by
from geomgen.solids.topology import Topology

_TOLERANCES = [digit * 10.0**power for power in range(-4, 3) for digit in (1, 2, 5)]  # to offer
_STEP = 1e-3
_SAMPLES = (np.linspace(_STEP, 1 - _STEP, 7)[:, None] + [-_STEP, 0, _STEP]).clip(0, 1).ravel()
# What `facets` makes, over the least that the bending allows; from 0.8 to 2.6 on the shipped profiles.
_WASTE = 1.5


class Budget:
    def __init__(self, topology: Topology) -> None:
        bending, patches = cache(_bending), topology.patches
        self.rounding = rounding(topology)
        trims = zip(patches, topology.own_trims, strict=True)
        self._sags = np.array([bending(patch.surface, bool(patch.trim), trim) for patch, trim in trims]).T
        self._squares = np.array([len(patch.copies) * _share(patch) for patch in patches])

    def triangles(self, tolerance: float) -> float:
        u, v = np.maximum(1, np.sqrt(self._sags[:2] / tolerance))
        return _WASTE * 2 * float(self._squares @ np.maximum(u * v, self._sags[2] / tolerance))

    def fault(self, tolerance: float) -> str | None:
        if not 4 * self.rounding <= tolerance < math.inf:
            return f"mesh files hold a part of this size to {self.rounding:.1g} mm at best"
        if (count := self.triangles(tolerance)) > MOST_TRIANGLES:
            roughly = float(f"{count:.2g}")
            return f"a part would have about {roughly:,.0f} triangles, and the limit is {MOST_TRIANGLES:,}"
        return None


def rounding(topology: Topology) -> float:
    """Return how far, in mm, a vertex moves when it is rounded to the single precision of STL and GLB."""
    return float(length(topology.vertices).max()) * 2.0**-24


def require_room(budgets: Sequence[Budget], tolerance: float) -> None:
    def fault(tolerance: float) -> str | None:
        return next(filter(None, (budget.fault(tolerance) for budget in budgets)), None)

    if cause := fault(tolerance):
        remedy = next((each for each in _TOLERANCES if not fault(each)), _TOLERANCES[-1])
        raise DesignError(f"tolerance = {tolerance:g}: {cause}. tolerance = {remedy:g} would work.", "tolerance")


def _bending(surface: Surface, trimmed: bool, within: Loop) -> tuple[float, float, float]:
    """Return how far one cell over the whole square would stray: along u, along v, and by its twist.

    If there is a loop `within` the square, only the bending inside it counts.
    """
    points = np.moveaxis(surface(_SAMPLES[:, None], _SAMPLES).reshape(7, 3, 7, 3, 3), (1, 3), (0, 1))
    du, dv = points[2, 1] - points[0, 1], points[1, 2] - points[1, 0]
    uu, vv = points[2, 1] + points[0, 1] - 2 * points[1, 1], points[1, 2] + points[1, 0] - 2 * points[1, 1]
    uv = (points[2, 2] + points[0, 0] - points[2, 0] - points[0, 2]) / 4
    normals = unit(cross(du, dv))
    if within:
        normals *= left_by(within, _SAMPLES[1::3, None], _SAMPLES[1::3])[..., None]
    along_u, along_v, mixed = (np.sum(each * normals, axis=-1) for each in (uu, vv, uv))

    def sag(normal: Array, second: Array, first: Array) -> float:
        """A border's chords must also follow its bend within the surface."""
        return float(max(np.abs(normal).max(), 0 if trimmed else length(cross(second, unit(first))).max()))

    u_sag, v_sag = sag(along_u, uu[:, [0, -1]], du[:, [0, -1]]), sag(along_v, vv[[0, -1]], dv[[0, -1]])
    twist = 2 * math.sqrt(np.abs(mixed**2 - along_u * along_v).max())
    return u_sag / (8 * _STEP**2), v_sag / (8 * _STEP**2), twist / (8 * _STEP**2)


def _share(patch: Patch) -> float:
    """Return the share of its square that a patch covers, roughly."""
    corners = [side.divided(2)[:, :-1] for side in patch.trim]
    return abs(float(signed_area(np.concatenate(corners, axis=1).T))) if corners else 1.0
