"""Hertz contact of two elastic bodies, with exact elliptic integrals (Johnson, Contact Mechanics, section 4.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geomgen.analysis.material import Material
from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array
from geomgen.geometry.numerics import newton


@dataclass(frozen=True)
class Ellipse:
    """Two bodies touch over an ellipse, whose major axis lies along the lesser curvature of their gap."""

    major: Array  # half axis, mm
    minor: Array  # half axis, mm
    pressure: Array  # at the peak, MPa
    approach: Array  # of the two bodies, mm


def ellipse(curvatures: ArrayLike, force: ArrayLike, material: Material) -> Ellipse:
    """Return the contact of two bodies of `material` under a normal `force` in N.

    `curvatures` (..., 2) are the principal ones of the gap in 1/mm, the lesser first. For two materials, give
    `first.with_mate(second)`.
    """
    lesser, greater = np.moveaxis(np.asarray(curvatures, dtype=float), -1, 0)
    if not np.all((lesser > 0) & (greater >= lesser)):
        raise GeometryError("the surfaces do not part in every direction, so they have no Hertz ellipse")
    ratio = _axis_ratio(greater / lesser)
    compliance, load = material.contact_compliance, np.asarray(force, dtype=float)
    k, d = _elliptic_integrals(ratio)
    unit_major = np.cbrt(3 * compliance * d / (np.pi * lesser))
    major = unit_major * np.cbrt(load)
    pressure = 1.5 * np.cbrt(load) / (np.pi * ratio * unit_major**2)
    minor = ratio * major
    approach = pressure * compliance * minor * k
    return Ellipse(major=major, minor=minor, pressure=pressure, approach=approach)


def _axis_ratio(curvature_ratio: Array) -> Array:
    """Return the minor axis over the major, for the greater curvature over the lesser.

    Johnson's equation for it is written with the integral D, which stays accurate for a circle.
    """
    wanted = np.log(curvature_ratio)

    def excess(log_ratio: Array) -> Array:
        k, d = _elliptic_integrals(np.exp(log_ratio))
        return np.asarray(np.log(k / d - 1) - 2 * log_ratio - wanted)

    # The curvature ratio goes as the axis ratio to a power between −1.5 and −2.
    log_ratio = newton(excess, -wanted / 1.6, difference=1e-7, tolerance=1e-8, what="the shape of a Hertz ellipse")
    return np.asarray(np.exp(log_ratio))


def _elliptic_integrals(axis_ratio: Array) -> tuple[Array, Array]:
    """Return the complete integrals K and D = (K − E) / e² of an ellipse of eccentricity e.

    They come from the arithmetic-geometric mean of its axes, since importing scipy's takes longer than solving a
    whole roller screw.
    """
    arithmetic, geometric = np.ones_like(axis_ratio), axis_ratio
    term = series = arithmetic
    while (np.abs(term) > 1e-16).any():
        term = term * (arithmetic - geometric) / (2 * (arithmetic + geometric))
        arithmetic, geometric = (arithmetic + geometric) / 2, np.sqrt(arithmetic * geometric)
        series = series + term
    k = np.pi / (2 * arithmetic)
    return k, k * series / 2


def strip(curvature: ArrayLike, force_per_length: ArrayLike, material: Material) -> tuple[Array, Array]:
    """Return the half width in mm and the peak pressure in MPa of a line contact.

    `curvature` is that of the gap across the line, in 1/mm, and the load is in N/mm.
    """
    load, bend, compliance = np.asarray(force_per_length), np.asarray(curvature), material.contact_compliance
    half_width = np.sqrt(4 * load * compliance / (np.pi * bend))
    pressure = np.sqrt(load * bend / (np.pi * compliance))
    return half_width, pressure
