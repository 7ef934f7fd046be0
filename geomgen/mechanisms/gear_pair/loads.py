"""What a gear pair's loaded contact comes to: transmission error, contact pattern, load case and plots."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from geomgen.analysis.hertz import strip
from geomgen.analysis.tooth_contact import LoadedContact, validity_checks
from geomgen.design.results import Load, LoadCase, Plot, Series
from geomgen.design.solution import Figure, mm
from geomgen.geometry.arrays import Array, cylindrical, length, motion, unit
from geomgen.mechanisms.gear_pair.contact import LoadedPair
from geomgen.mechanisms.gear_pair.misalignment import wheel_frame
from geomgen.report import Check

_POSITIONS = 32  # in a mesh cycle
_BANDS = 40  # across the face
_MARKED = 0.05  # of the greatest load on a band, from which it counts as part of the pattern
_UNEVEN = 1.15  # a face load factor from which a peak at the end of the face is edge contact
_UNLOADED = 0.005  # of the mean load; less would be printed as 0.00
_NAMES = ("pinion", "wheel")


@dataclass(frozen=True)
class GearLoads:
    pair: LoadedPair
    torque: float
    turn: float
    load_name: str

    @cached_property
    def cycle(self) -> list[LoadedContact]:
        return self.pair.cycle(self.torque, _POSITIONS)

    @cached_property
    def borders(self) -> Array:
        low, high = self.cycle[0].pairs.ends
        return np.linspace(low[0], high[0], _BANDS + 1)

    @cached_property
    def face_loads(self) -> Array:
        """The normal force on each band of the face, averaged over the cycle."""
        sums = [
            np.interp(self.borders, borders, np.concatenate([[0], np.cumsum(forces)]))
            for contact in self.cycle
            for borders, forces in zip(contact.borders, contact.forces, strict=True)
        ]
        return np.asarray(np.diff(np.sum(sums, axis=0)) / len(self.cycle))

    def figures(self) -> dict[str, Figure]:
        errors, loads, borders = self._errors(self.cycle), self.face_loads, self.borders
        centre = loads @ (borders[1:] + borders[:-1]) / (2 * loads.sum())
        return {
            "transmission_error": Figure(float(np.ptp(errors)), "µm"),
            "mean_transmission_error": Figure(float(errors.mean()), "µm"),
            "transmission_errors": Figure(errors.tolist(), "µm"),
            "loaded_contact_ratio": Figure(float(np.mean([np.count_nonzero(c.pair_forces) for c in self.cycle]))),
            "max_contact_pressure": Figure(max(float(contact.pressures.max()) for contact in self.cycle), "MPa"),
            "loaded_face_factor": Figure(float(loads.max() / loads.mean())),
            "contact_pattern_length": Figure(self._covered, "%"),
            "contact_pattern_center": mm(round(centre, 6) + 0.0),
        }

    def checks(self) -> tuple[Check, ...]:
        loads = self.face_loads / self.face_loads.mean()
        end = float(max(loads[0], loads[-1]))
        on_edge = end > _UNEVEN and end > 0.9 * loads.max()
        if end < _UNLOADED:
            message = (
                f"the ends of the face carry no load: the contact pattern spans {self._covered:.0f} % of the width"
            )
        else:
            message = f"the ends of the face carry up to {end:.2f} times the mean load"
            message += "; more crowning would relieve them" if on_edge else ""
        return Check("edge_contact", not on_edge, message), *validity_checks(
            self.cycle, self.pair.running.mesh.pinion.module
        )

    def load_case(self) -> LoadCase:
        contact, frames, points = self._now
        loaded, pair = contact.forces[..., 0] > 0, self.pair
        assert contact.cells.curvature is not None
        # The wheel's normal touches its base cylinder, and leans along the axis by the base helix angle.
        wheel, at = pair.running.wheel, points[1][loaded]
        heading = np.arctan2(at[:, 1], at[:, 0]) + np.arcsin(
            np.minimum(wheel.toothing.base_radius / length(at[:, :2]), 1)
        )
        lean = wheel.teeth.twist * wheel.toothing.base_radius * (np.sign(at[:, 2]) if wheel.teeth.herringbone else 1)
        push = -wheel.toothing.outwards * unit(cylindrical(1.0, heading, -lean)) @ frames[1][:3, :3].T
        across = unit(np.cross(push, frames[1][:3, 2]))
        half_width = strip(contact.cells.curvature, contact.line_loads, pair.material)[0][loaded]
        half_length = (contact.step[:, None, None] * pair.slant / 2 + 0 * contact.forces)[loaded]
        axes = np.stack([half_length * np.cross(across, push), half_width * across], axis=1)
        forces, pressures = contact.forces[loaded] * push, contact.pressures[loaded][:, 0]
        loads = tuple(
            Load(name, mate, own[loaded], sign * forces @ frame[:3, :3], pressures, axes @ frame[:3, :3])
            for name, mate, own, frame, sign in zip(_NAMES, _NAMES[::-1], points, frames, (-1, 1), strict=True)
        )
        return LoadCase(
            f"the pinion drives anticlockwise with {self.load_name}, without friction", pair.material, loads
        )

    def contact_paths(self) -> dict[str, tuple[Array, ...]]:
        """Return the loaded lines at the design's rotation."""
        contact, _, points = self._now
        runs = [
            (pair, run)
            for pair, forces in enumerate(contact.forces[..., 0])
            for loaded in [np.flatnonzero(forces)]
            for run in np.split(loaded, np.flatnonzero(np.diff(loaded) > 1) + 1)
            if len(run)
        ]
        return {name: tuple(own[pair, run] for pair, run in runs) for name, own in zip(_NAMES, points, strict=True)}

    def plots(self) -> tuple[Plot, ...]:
        pitch = 360 / self.pair.running.mesh.pinion.teeth
        light = self.pair.cycle(self.torque / 4, _POSITIONS)
        cycles = {"the whole torque": self.cycle, "a quarter of it": light}
        turns, borders = np.linspace(0, pitch, _POSITIONS + 1), self.borders
        errors = tuple(
            Series(name, turns, np.resize(self._errors(cycle), len(turns))) for name, cycle in cycles.items()
        )
        face = Series("mean over a cycle", (borders[1:] + borders[:-1]) / 2, self.face_loads / np.diff(borders))
        return (
            Plot(
                f"Transmission error at {self.load_name}", "turn of the pinion, degrees", "lag of the wheel, µm", errors
            ),
            Plot(f"Load across the face at {self.load_name}", "distance from mid-face, mm", "load, N/mm", (face,)),
            Plot("Contact pattern on the pinion", "distance from mid-face, mm", "radius, mm", self._pattern(), "shape"),
        )

    @property
    def _covered(self) -> float:
        """The contact pattern covers this percentage of the face width."""
        return float(100 * np.mean(self.face_loads > _MARKED * self.face_loads.max()))

    @cached_property
    def _now(self) -> tuple[LoadedContact, tuple[Array, Array], tuple[Array, Array]]:
        """The contact at the design's rotation, the gears' frames, and the cells on each gear in its own."""
        pair, contact = self.pair, self.pair.at(self.turn, self.torque)
        frames = motion(self.turn), wheel_frame(pair.running, self.turn, pair.skew)
        return contact, frames, pair.flanks.points(self.turn, contact.cells)

    def _errors(self, cycle: list[LoadedContact]) -> Array:
        """These are the transmission errors, along the transverse line of action."""
        return np.array([1000 * self.pair.slant * contact.approach for contact in cycle])

    def _pattern(self) -> tuple[Series, ...]:
        z = np.concatenate([contact.places.ravel() for contact in self.cycle])
        radius = np.concatenate([contact.cells.radii[0].ravel() for contact in self.cycle])
        pressure = np.concatenate([contact.pressures.ravel() for contact in self.cycle])
        pinion, steps = self.pair.running.pinion, pressure.max() * np.array([0, 0.5, 0.75, 0.9, 1])
        corners = np.array([[-1, 1, 1, -1, -1], [0, 0, 1, 1, 0]])
        series = [
            Series(
                "flank",
                corners[0] * pinion.finish.face_width / 2,
                pinion.cut.form_radius + corners[1] * pinion.flank_height,
            )
        ]
        for low, high in pairwise(steps):
            if (within := (pressure > low) & (pressure <= high)).any():
                series.append(Series(f"{low:.0f} to {high:.0f} MPa", z[within], radius[within], "points"))
        return tuple(series)
