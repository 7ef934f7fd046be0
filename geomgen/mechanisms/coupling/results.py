"""A mesh's loads on the flanks, plots and contact paths."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from geomgen.design.results import Load, Plot, PressureGrid, Series
from geomgen.geometry.arrays import Array, cylindrical, motion, move, tilt, turns, unit
from geomgen.mechanisms.involute.wheel import Crown, Wheel

if TYPE_CHECKING:
    from geomgen.mechanisms.coupling.loads import Loads


def flank_loads(loads: Loads, sleeve: Wheel, names: tuple[str, str], slide: float) -> tuple[Load, Load]:
    """Return the loads on the placements with these names: a hub that has slid by `slide` mm, and its sleeve."""
    spots = loads.spots
    loaded, points = spots.forces > 0, spots.points
    normals, forces = spots.normals[loaded], spots.forces[loaded][:, None]
    along, across = (size[loaded][:, None] / 2 for size in spots.size)
    # The parts are placed in the middle of their backlash, so the sleeve's own flank is a little further round.
    radius = np.hypot(points[..., 0], points[..., 1])
    angle = loads.places[:, None, None] + sleeve.toothing.half_angle(radius)
    turned = motion((angle - np.arctan2(points[..., 1], points[..., 0]))[loaded])[:, :3, :3]
    on_sleeve = cylindrical(radius, angle, points[..., 2] - slide), np.einsum("nij,nj->ni", turned, normals)
    touching = loaded.any(axis=(1, 2))

    def load(name: str, mate: str, frame: Array, at: Array, push: Array) -> Load:
        at, push = at @ frame[:3, :3], push @ frame[:3, :3]
        up = unit(np.cross(push, [0, 0, 1]))
        axes = np.stack([along * np.cross(up, push), across * up], axis=1)
        grid = PressureGrid(at[touching], (spots.pressures * loaded)[touching])
        return Load(name, mate, at[loaded], forces * push, spots.pressures[loaded], axes, grid)

    return (
        load(names[0], names[1], tilt(loads.tilt) @ motion(loads.turn), points, -normals),
        load(names[1], names[0], motion(loads.turn), *on_sleeve),
    )


def plots(loads: Loads, rivals: Mapping[str, Crown], load_name: str) -> tuple[Plot, ...]:
    barrel, spots = loads.engagement.barrel, loads.spots
    z = np.linspace(-0.5, 0.5, 201) * barrel.face_width
    shapes = {"this crown": barrel.crown} | {name.replace("_", " "): crown for name, crown in rivals.items()}
    levels = {"loaded contact": loads.forces, "spring model": loads.spring_forces}
    if loads.closed_form:
        levels["closed form"] = loads.closed_form.forces
    angles = np.degrees(loads.places) % 360
    order, touching = np.argsort(angles), loads.forces > 0
    ring = np.append(order, order[0])
    edges = np.where(spots.forces > 0, spots.z, np.nan)[touching]
    lying = {
        "middle": np.array(loads.centres(spots.z), dtype=float)[touching],
        "from": np.nanmin(edges, axis=(1, 2)),
        "to": np.nanmax(edges, axis=(1, 2)),
    }
    place = "place of the tooth, degrees from +X"
    return (
        Plot(
            "Crown",
            "distance from mid-face, mm",
            "drop of the flank, µm",
            tuple(Series(name, z, 1000 * crown.drop(z)) for name, crown in shapes.items()),
        ),
        Plot(
            f"Tooth loads at {load_name}",
            place,
            "normal force, N",
            tuple(Series(name, angles[ring], forces[ring]) for name, forces in levels.items()),
            "polar",
        ),
        Plot(
            f"Contact pressure at {load_name}",
            place,
            "peak pressure, MPa",
            (Series("loaded contact", angles[order], spots.pressures.max(axis=(1, 2))[order], "bars"),),
        ),
        Plot(
            f"Where the load lies at {load_name}",
            place,
            "distance from mid-face, mm",
            tuple(Series(name, angles[touching], values, "points") for name, values in lying.items()),
        ),
    )


def contact_paths(loads: Loads, sleeve: Wheel, slide: float) -> list[tuple[Array, ...]]:
    """Return the way that the middle of each tooth's load takes in one turn, on the hub and on the sleeve."""
    barrel, spots = loads.engagement.barrel, loads.spots
    if not loads.tilt:
        radius, z, place = spots.radius[0, len(spots.radius[0]) // 2], np.zeros(1), np.zeros(1)
        runs = [(radius, z + 0 * radius, place)]
    else:
        radius, z = (np.array(loads.centres(values), dtype=float) for values in (spots.radius, spots.z))
        touching = loads.forces > 0
        order = np.roll(np.arange(len(z)), -int(np.argmin(touching)))
        pieces = np.split(order, np.flatnonzero(~touching[order])) if not touching.all() else [np.append(order, 0)]
        runs = [(radius[run], z[run], loads.places[run]) for piece in pieces if len(run := piece[touching[piece]])]
    on_sleeve = []
    for radius, z, place in runs:
        x, y, height = barrel.tilted(loads.tilt, place, z, radius)
        on_sleeve.append(cylindrical(np.hypot(x, y), sleeve.toothing.half_angle(np.hypot(x, y)), height - slide))
    on_hub = [cylindrical(radius, barrel.angle(z, radius), z) for radius, z, _ in runs]
    copies = turns(barrel.toothing.teeth)
    return [tuple(copy for run in own for copy in move(copies, run)) for own in (on_hub, on_sleeve)]
