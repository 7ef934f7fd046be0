"""The three levels of a coupling's loads, as figures and checks (docs/coupling-loads.md)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.analysis.tooth_contact import validity_checks
from geomgen.design.solution import Figure, degrees, mm, side_by_side
from geomgen.geometry.arrays import Array, length, unit
from geomgen.mechanisms.coupling.contact import Crowned, Engagement, Loaded
from geomgen.mechanisms.coupling.optimum import Optimum
from geomgen.mechanisms.coupling.springs import ClosedForm, closed_form, skew_angles, spring_forces
from geomgen.mechanisms.overload import overload_checks
from geomgen.report import Check

_TABLE_ROWS = 20


@dataclass(frozen=True)
class Spots:
    """The cells of every tooth, as (teeth, columns, rows) arrays; vectors are in the assembly's frame."""

    forces: Array
    pressures: Array
    radius: Array  # on the hub, as is z
    z: Array
    size: tuple[Array, Array]  # along the face and the profile
    points: Array
    normals: Array  # into the sleeve


@dataclass(frozen=True)
class Loads:
    """Teeth are counted anticlockwise from the one that lies on the hub's own +X."""

    crowned: Crowned
    tilt: float
    turn: float
    crown_radius: float | None  # of a circular crown

    @property
    def engagement(self) -> Engagement:
        return self.crowned.engagement

    @cached_property
    def loaded(self) -> Loaded:
        return self.crowned.at(self.tilt, self.turn)

    @cached_property
    def places(self) -> Array:
        count = self.engagement.barrel.toothing.teeth
        return self.turn + 2 * math.pi * np.arange(count) / count

    @property
    def compliance(self) -> float:
        return self.engagement.pair_compliance or self.crowned.own_compliance

    @cached_property
    def closed_form(self) -> ClosedForm | None:
        if self.crown_radius is None:
            return None
        hub, mean = self.engagement.barrel.toothing, self.engagement.mean_force
        return closed_form(hub, self.crown_radius, self.tilt, mean, self.compliance, skew_angles(hub, self.places))

    @cached_property
    def spring_forces(self) -> Array:
        barrel = self.engagement.barrel
        phi = skew_angles(barrel.toothing, self.places)
        return spring_forces(barrel, self.tilt, self.engagement.mean_force, self.compliance, phi)

    @property
    def _among_solved(self) -> Array:
        """Each tooth's place is counted in solved teeth. Unlike an angle, this is exact where the two coincide."""
        return np.arange(len(self.places), dtype=float) * len(self.loaded.places) / len(self.places)

    @cached_property
    def forces(self) -> Array:
        solved = np.resize(self.loaded.contact.pair_forces, len(self.loaded.places))
        if len(solved) == len(self.places):
            return solved
        forces = np.interp(self._among_solved, np.arange(len(solved)), solved, period=len(solved))
        return np.asarray(forces * self.engagement.mean_force / forces.mean())

    @cached_property
    def spots(self) -> Spots:
        contact, barrel, count = self.loaded.contact, self.engagement.barrel, len(self.loaded.places)
        cells, solved = contact.cells, len(contact.forces)
        assert cells.width is not None
        # Each tooth takes the pattern of the solved one at its place, or of the more loaded of the two beside it.
        beside = self._among_solved
        before, after = np.floor(beside).astype(int), np.ceil(beside).astype(int) % count
        nearest = np.where(contact.pair_forces[before % solved] >= contact.pair_forces[after % solved], before, after)
        like, mirror = nearest % solved, np.where(nearest < solved, 1, -1)[:, None, None]
        share = (self.forces / np.where(self.forces > 0, contact.pair_forces[like], 1))[:, None, None]
        radius, z = np.broadcast_arrays(cells.radii[0][like], mirror * cells.z[0][like])
        points = np.stack(barrel.tilted(self.tilt, self.places[:, None, None], z, radius), axis=-1)
        x, y = points[..., 0], points[..., 1]
        heading = np.arctan2(y, x) + np.arcsin(np.minimum(barrel.toothing.base_radius / np.hypot(x, y), 1))
        normals = np.stack([np.cos(heading), np.sin(heading), 0 * x], axis=-1)
        size = contact.step[like, None, None] + 0 * z, cells.width[like] + 0 * z
        return Spots(share * contact.forces[like], self.loaded.banded()[like], radius, z, size, points, normals)

    @cached_property
    def root_stresses(self) -> list[float]:
        """These are the root stresses of the hub and the sleeve, in MPa."""
        contact = self.loaded.contact
        parts = zip(self.engagement.teeth, contact.cells.radii, contact.cells.z, strict=True)
        return [float(teeth.root_stress(contact.forces, radius, z).max()) for teeth, radius, z in parts]

    def bending_moment(self, friction: float) -> Array:
        """Return the moment on the sleeve, about X and Y through the hub's centre, in N·m.

        Friction is taken not to shift the load.
        """
        spots = self.spots
        directions = spots.normals
        if self.tilt and friction:
            sliding = np.cross([math.cos(self.tilt / 2), 0, -math.sin(self.tilt / 2)], spots.points)
            sliding -= directions * np.sum(sliding * directions, axis=-1, keepdims=True)
            directions = directions + friction * unit(sliding + 1e-100)
        return np.asarray(np.cross(spots.points, spots.forces[..., None] * directions).sum(axis=(0, 1, 2))[:2] / 1000)

    def centres(self, values: Array) -> list[float | None]:
        """Return the middle of each tooth's load, by one of the spots' coordinates."""
        sums = (self.spots.forces * values).sum(axis=(1, 2))
        return [
            round(float(total / force), 9) + 0.0 if force else None
            for total, force in zip(sums, self.forces, strict=True)
        ]

    def figures(self, friction: float) -> dict[str, Figure]:
        engagement, paper = self.engagement, self.closed_form

        def level(forces: Array | None, peak: float | None = None) -> dict[str, Figure]:
            if forces is None:
                return {}
            ratio = float(peak or forces.max()) / engagement.mean_force
            return {
                "peak_force": Figure(ratio * engagement.mean_force, "N"),
                "peak_over_mean": Figure(ratio),
                "loaded_teeth": Figure(int(np.count_nonzero(forces))),
                "noise": Figure(round(20 * math.log10(ratio), 9) + 0.0, "dB"),
            }

        return {
            "mean_tooth_force": Figure(engagement.mean_force, "N"),
            "pair_compliance": Figure(self.compliance, "mm/N"),
            "closed_form_max_force": Figure(paper and paper.max_force, "N"),
            "closed_form_half_angle": degrees(paper.half_angle) if paper else Figure(None, "deg"),
            "closed_form_gaps": Figure(paper and paper.gaps.tolist(), "mm"),
            "closed_form_tooth_forces": Figure(paper and paper.forces.tolist(), "N"),
            "spring_model_max_force": Figure(float(self.spring_forces.max()), "N"),
            "spring_model_tooth_forces": Figure(self.spring_forces.tolist(), "N"),
            "max_tooth_force": Figure(float(self.forces.max()), "N"),
            "tooth_forces": Figure(self.forces.tolist(), "N"),
            "teeth_in_contact": Figure(int(np.count_nonzero(self.forces))),
            "contact_positions": Figure(self.centres(self.spots.z), "mm"),
            "contact_diameters": Figure(self.centres(2 * self.spots.radius), "mm"),
            "contact_reach": mm(self._reach()),
            "max_contact_pressure": Figure(float(self.loaded.peaks().max()), "MPa"),
            "root_stress": Figure(self.root_stresses, "MPa", ("hub", "sleeve")),
            "bending_moment": Figure(round(float(length(self.bending_moment(0.0))), 9), "N·m"),
            "bending_moment_with_friction": Figure(round(float(length(self.bending_moment(friction))), 9), "N·m"),
        } | side_by_side(
            closed_form=level(paper.forces, paper.max_force) if paper else {},
            spring_model=level(self.spring_forces),
            loaded_contact=level(self.forces),
        )

    def checks(self) -> tuple[Check, ...]:
        if self.loaded.on_edge:
            message = (
                "the load runs onto the ends of the teeth, where a sharp edge raises the pressure beyond the figure "
                'given; a rounder crown, or crown = "optimal", keeps it off them'
            )
        else:
            message = f"the load stays within {self._reach():.2f} mm of mid-face, clear of the ends of the teeth"
        module = self.engagement.barrel.toothing.module
        return (
            Check("edge_contact", not self.loaded.on_edge, message),
            *validity_checks([self.loaded.contact], module),
            *overload_checks(contact_stress=self.loaded.peaks(), root_stress=self.root_stresses),
        )

    def comparison(self, best: Optimum) -> dict[str, Figure]:
        """Return the optimal crown beside its rivals on the same teeth, each at its worst over the range of
        misalignment.
        """
        half = self.engagement.barrel.face_width / 2
        columns: dict[str, dict[str, Figure]] = {"optimal": {}, "best_circular": {}, "popov": {}, "popov_table": {}}
        for name, found in best.verdicts(self.engagement, self.tilt, self.turn).items():
            crown = best.rivals.get(name, best.crown)
            columns[name] = {
                "crown_pressure": Figure(found.pressure, "MPa"),
                "crown_force": Figure(found.force, "N"),
                "crown_end_drop": mm(float(crown.drop(np.asarray(half)))),
                "crown_edge_contact": Figure(found.on_edge),
            }
        figures = side_by_side(**columns)
        ours, circular = figures["crown_pressure"].value[:2]
        z = np.linspace(0, half, _TABLE_ROWS + 1)
        return figures | {
            "best_crown_radius": mm(best.found.radius),
            "crown_gain": Figure(100 * (1 - ours / circular), "%"),
            "optimal_crown_table": Figure(np.stack([z, best.crown.drop(z)], axis=1).round(7).tolist(), "mm"),
        }

    def _reach(self) -> float:
        """Return the distance from mid-face to the furthest load."""
        ends = np.abs(self.loaded.contact.pairs.ends).max(axis=0)
        return float(np.max(np.minimum(self.loaded.reaches(), 1) * ends))
