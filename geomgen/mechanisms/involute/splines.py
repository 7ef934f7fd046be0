"""The teeth of an involute spline, with the round root that a broach or a form cutter leaves."""

import math
from dataclasses import replace

import numpy as np

from geomgen.design.remedies import Refusal
from geomgen.design.solution import Figure
from geomgen.geometry.arrays import Array, lerp
from geomgen.geometry.numerics import boundary
from geomgen.geometry.outline import PolarCurve
from geomgen.geometry.patches import Role, Shape
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms.involute.cutting import Cut
from geomgen.mechanisms.involute.tips import Tip
from geomgen.mechanisms.involute.toothing import Rack, Toothing
from geomgen.mechanisms.involute.wheel import Finish, Wheel
from geomgen.report import Check
from geomgen.standards.splines import SplineSizes


def spline_toothing(sizes: SplineSizes, hub: bool, width: float | None = None) -> Toothing:
    """Return the involutes of the shaft or the hub, at the solid's width or at another."""
    member, module, way = sizes.hub if hub else sizes.shaft, sizes.module, -1 if hub else 1
    middle = sizes.teeth / 2 + sizes.shift
    addendum, dedendum = (abs(size / 2 / module - middle) for size in (member.tip_diameter, member.root_diameter))
    rack = Rack(sizes.pressure_angle, addendum, dedendum, sizes.root_radius / module)
    nominal = Toothing(module, sizes.teeth, rack, shift=sizes.shift, internal=hub)
    return replace(nominal, thinning=way * (nominal.width - (width or member.width)))


def spline_wheel(sizes: SplineSizes, finish: Finish, *, hub: bool, clearance: float = 0.0) -> Wheel:
    """Return the shaft or the hub, with `clearance` mm taken off its flanks, its tips and its roots."""
    member = sizes.hub if hub else sizes.shaft
    toothing = spline_toothing(sizes, hub)
    way = toothing.outwards
    rack = replace(toothing.rack, dedendum=toothing.rack.dedendum + clearance / sizes.module)
    toothing = replace(toothing, rack=rack, thinning=toothing.thinning + 2 * clearance / math.cos(sizes.pressure_angle))
    form_radius = member.form_diameter / 2
    if min(form_radius, member.tip_diameter / 2, toothing.root_radius) <= toothing.base_radius:
        raise Refusal(f"with {sizes.teeth} teeth the roots lie inside the base circle, and such a spline is not built")

    def fits(radius: float) -> bool:
        curve = _root_arc(toothing, radius)
        end = 1 if hub else 0
        half_land = curve.angle(end) if hub else math.pi / sizes.teeth - curve.angle(end)
        return (
            half_land * toothing.root_radius >= THINNEST * sizes.module / 2
            and way * (form_radius - curve.radius(1 - end)) >= 0
        )

    least = THINNEST * sizes.module
    if not fits(least):
        raise Refusal("the spline's spaces close before they reach their roots")
    radius = sizes.root_radius if fits(sizes.root_radius) else boundary(fits, least, sizes.root_radius, 20)
    cut = Cut(toothing, _root_arc(toothing, radius), Check("root_radius", True, f"{radius:.4g} mm"))
    return Wheel(
        cut, Tip(member.tip_diameter / 2 - way * clearance, Check("tip", True, "as the standard has it")), finish
    )


def spline_inspection(sizes: SplineSizes, *, hub: bool) -> dict[str, Figure]:
    """Return the size over the pins of a shaft or between those of a hub, and the pins' diameter."""
    figures = spline_wheel(sizes, Finish(sizes.module), hub=hub).figures()
    return {key: figures[key] for key in ("pin_diameter", "over_pins", "between_pins") if key in figures}


def _root_arc(toothing: Toothing, radius: float) -> PolarCurve:
    """Return the arc that touches the involute and the root circle. It rises, as a `Cut`'s fillet does."""
    way, base = toothing.outwards, toothing.base_radius
    centre_radius = toothing.root_radius + way * radius
    # The centre lies on the involute that is parallel to the flank, and the two share their normals.
    roll = math.sqrt(centre_radius**2 - base**2) - way * radius
    touch_radius = math.hypot(roll, base)
    touch = touch_radius * np.exp(1j * toothing.half_angle(touch_radius))
    centre = centre_radius * np.exp(1j * (toothing.half_angle(centre_radius) + way * radius / base))
    to_root = -way * centre / centre_radius * radius
    sweep = float(np.angle((touch - centre) / to_root))

    def at(t: Array) -> tuple[Array, Array]:
        points = centre + to_root * np.exp(1j * sweep * lerp(*((1.0, 0.0) if toothing.internal else (0.0, 1.0)), t))
        return np.abs(points), np.angle(points)

    return PolarCurve("fillet", at)


def spline_walls(sizes: SplineSizes, bottom: float, top: float, *, hub: bool, clearance: float = 0.0) -> Shape:
    """Return the walls of a spline's spaces between two levels, as a cut in a bore or on a shaft."""
    teeth = spline_wheel(sizes, Finish(top - bottom), hub=hub, clearance=clearance).teeth
    lift = np.eye(4)
    lift[2, 3] = (bottom + top) / 2
    return tuple(
        replace(
            patch, name=f"spline-{patch.name}", role=Role.SPLINE, copies=lift @ patch.copies, numbers=None, relief=None
        )
        for patch in teeth.patches()
        if patch.role is not Role.TIP
    )
