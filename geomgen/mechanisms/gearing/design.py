"""The keys and the solution that every pair on general axes has (docs/gearing.md)."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Annotated, Any, Literal

from pydantic import Field

from geomgen.analysis.spatial.engagement import OutOfMesh
from geomgen.analysis.spatial.mounting import Member, Mounting
from geomgen.analysis.spatial.pair import WAYS, SpatialPair
from geomgen.design.keys import Angle, Auto, Both, Length, Number, Power, Rotation, Speed, Torque, about
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.part_tables import solver_keys
from geomgen.design.remedies import Refusal, more, more_teeth, rounded
from geomgen.design.results import Adjustment, Results
from geomgen.design.solution import Figure, Solution
from geomgen.design.transmission import Port, Transmission
from geomgen.mechanisms.base import Design, on_trial
from geomgen.mechanisms.endurance import ApplicationFactor, require_torque, safety_figures
from geomgen.mechanisms.gearing.results import PairResults
from geomgen.mechanisms.gearing.running import Running, smoothness_check
from geomgen.mechanisms.power import nominal_torque
from geomgen.report import Check, Placement, Verdict

Figures = dict[str, Figure]

_Error = Annotated[Length, Field(ge=-100, le=100)]
_Friction = Annotated[Number, Field(ge=0, le=0.5)]


class Gearing(Design):
    """A kind makes its two members and mounts them. Their motion, contact, loads and verdict follow from here."""

    rotation: Rotation = 0.0
    torque: Annotated[
        Auto[Torque],
        about("torque on the driving pinion or worm; without a torque or a power, nothing is rated", 100.0),
    ] = None
    speed: Annotated[Auto[Speed], about("speed of the driving pinion or worm", 1500.0)] = None
    power: Annotated[Auto[Power], about("input power; with the speed, it replaces the torque", 5.0)] = None
    direction: Annotated[
        Literal["both", "forward", "reverse"],
        about(
            "direction of drive; forward is anticlockwise seen from the driver's +Z, and both rates the worse",
            "forward",
        ),
    ] = "both"
    application_factor: Annotated[
        ApplicationFactor,
        about("application factor K_A; it multiplies the torque in the safety factors, and in no other value", 1.25),
    ] = 1.0
    friction: Annotated[
        Auto[_Friction],
        about(
            "coefficient of friction between the flanks; by default 0.05, or on a worm it follows from the speed", 0.05
        ),
    ] = None
    axial_error: Annotated[Both[_Error], about("mounting error of each part along its own +Z", [0.02, 0.0])] = (
        0.0,
        0.0,
    )
    offset_error: Annotated[_Error, about("mounting error of the driven part, square to both axes", 0.02)] = 0.0
    shaft_angle_error: Annotated[Angle, Field(ge=-5, le=5), about("mounting error of the shaft angle", 0.02)] = 0.0

    def _in_mesh(
        self,
        mounting: Mounting,
        *,
        figures: Mapping[str, Figure],
        checks: tuple[Check, ...],
        worked_out: Mapping[str, Any],
        headline: Verdict,
        manufacturing: Callable[[], Mapping[str, Manufacturing]],
        usual_friction: float = 0.05,
        ideal: bool = False,
        shaft_sides: tuple[Literal[1, -1], Literal[1, -1]] = (1, -1),
    ) -> Solution:
        """Return the solution of a mounted pair. Where the kind gives a figure or a check, its own stands.

        Args:
            mounting: The pair as it is designed, with no error of mounting.
            figures: The kind's sizes.
            checks: The kind's own checks, such as that of undercut.
            worked_out: The values that its keys came to.
            headline: The verdict's title and main sizes, with any remarks.
            manufacturing: What the shop needs, by part.
            usual_friction: The coefficient that holds unless the design has the key `friction`.
            ideal: The flanks are conjugate and unmodified, and `figures` holds the contact ratio. With no torque and
                no error of mounting, the report then needs no contact analysis.
            shaft_sides: The end of each member's own Z at which a shaft usually joins it.
        """
        torque, speed = self._duty(mounting)
        require_torque(torque, self.application_factor)
        (first, second), friction = mounting.members, usual_friction if self.friction is None else self.friction
        pair = self._contact_analysis(mounting, friction)
        running = Running(pair, torque, tuple(WAYS) if self.direction == "both" else (self.direction,))
        results, verdict, torques = PairResults(running, math.radians(self.rotation)), Verdict(), {}
        figures, own_checks = dict(figures), {check.name for check in checks}

        if torque or not ideal or self._has_errors:
            figures, shared_checks = self._light(running, figures)
            checks += tuple(check for check in shared_checks if check.name not in own_checks)
        if speed:
            figures = _with_others(figures, _output_speed(second, speed))
        if torque:
            verdict = running.verdict({name: self._properties(name) for name in running.names}, self.application_factor)
            losses = {"friction": Figure(friction), "efficiency": Figure(running.efficiency)}
            figures = _with_others(figures, running.loaded_figures() | losses)
            output = torque * figures["efficiency"].value / abs(second.rate)
            figures = _with_others(figures, _output_load(second, output) | safety_figures(verdict, running.names))
            checks += running.loaded_checks()
            loads = {first.name: torque} | ({} if second.slides else {second.name: output})
            torques = {name: self.application_factor * load for name, load in loads.items()}

        return Solution(
            parts={member.name: member.body for member in mounting.members},
            motion=partial(_placements, pair.mounting),
            figures=figures,
            checks=checks,
            worked_out=worked_out,
            results=Results(
                load_case=results.load_case,
                plots=results.plots,
                contact_paths=results.contact_paths,
                adjustment=self._adjustment(mounting),
                fe_setup=results.fe_setup,
                aligned=lambda: _placements(mounting, math.radians(self.rotation)),
            ),
            manufacturing=manufacturing,
            verdict=headline | verdict,
            torques=torques,
            transmission=lambda: Transmission(
                input=Port(first.name, first.rate, shaft_sides[0]),
                output=Port(second.name, second.rate, shaft_sides[1], second.slides),
                efficiency=figures["efficiency"].value if "efficiency" in figures else None,
                backlash=max(pair.free_turn, 0.0) * abs(second.rate),
                forces=results.forces,
            ),
        )

    @property
    def _has_errors(self) -> bool:
        return any((*self.axial_error, self.offset_error, self.shaft_angle_error))

    def _duty(self, mounting: Mounting) -> tuple[float | None, float | None]:
        """Return the first member's torque in N·m and its speed in rpm, where the design gives them."""
        return nominal_torque(self.torque, self.power, self.speed), self.speed

    def _contact_analysis(self, mounting: Mounting, friction: float) -> SpatialPair:
        """Return the contact analysis. On trial it is the last one again, if only the shape of the blanks differs.

        So a refusal can try many values for a part's table without solving the same contact each time.
        """
        tables = {name: own for name, table in self.parts.items() if (own := solver_keys(table))}
        kept = _last_analysis(type(self), repr(dict(self) | {"parts": tables})) if on_trial() else []
        if not kept:
            first, second = (self._properties(member.name).elastic for member in mounting.members)
            kept.append(SpatialPair(self._mounted(mounting), (first, second), friction))
        return kept[0]

    def _mounted(self, mounting: Mounting, **errors: float) -> Mounting:
        """Return the pair with the design's errors of mounting, or with others in their place."""
        errors = {"offset_error": self.offset_error, "shaft_angle_error": self.shaft_angle_error} | errors
        angle = math.radians(errors["shaft_angle_error"])
        return mounting.displaced(axial=self.axial_error, offset=errors["offset_error"], angle=angle)

    def _light(self, running: Running, figures: Figures) -> tuple[Figures, tuple[Check, ...]]:
        """Return the figures with those of the contact under no load, and its checks."""
        try:
            found, checks = running.light_figures(), running.light_checks()
        except OutOfMesh as error:
            if self._has_errors:
                raise Refusal(str(error), axial_error=[0.0], offset_error=[0.0], shaft_angle_error=[0.0]) from None
            raise Refusal(str(error), face_width=more, addendum=more, teeth=more_teeth) from None
        if "contact_ratio" not in figures:
            ratio = running.contact_ratio
            found = {"contact_ratio": Figure(ratio)} | found
            checks = smoothness_check(ratio), *checks
        return _with_others(figures, found), checks

    def _adjustment(self, mounting: Mounting) -> Adjustment:
        """Return the page's second slider: the error of the shaft angle if the design has one, or else the offset."""
        if self.shaft_angle_error:
            key, unit, limit = "shaft_angle_error", "deg", 2 * abs(self.shaft_angle_error)
        else:
            key, unit, limit = "offset_error", "mm", max(rounded(0.1 * mounting.module, 1), 2 * abs(self.offset_error))

        def motion(turn: float, error: float) -> tuple[Placement, ...]:
            return _placements(self._mounted(mounting, **{key: error}), turn)

        return Adjustment(key, unit, -limit, limit, getattr(self, key), motion)


@lru_cache(maxsize=1)
def _last_analysis(kind: type[Gearing], keys: str) -> list[SpatialPair]:
    return []


def _placements(mounting: Mounting, turn: float) -> tuple[Placement, ...]:
    return tuple(Placement(each.name, each.name, each.frame_at(turn)) for each in mounting.members)


def _with_others(figures: Figures, others: Figures) -> Figures:
    """Return the figures, followed by those others whose names they do not have."""
    return figures | {name: figure for name, figure in others.items() if name not in figures}


def _output_speed(member: Member, speed: float) -> Figures:
    if member.slides:
        return {"rack_speed": Figure(speed * abs(member.rate) * math.tau / 60, "mm/s")}
    return {"output_speed": Figure(speed * abs(member.rate), "rpm")}


def _output_load(member: Member, load: float) -> Figures:
    """The load is a torque in N·m, or on a rack a force in kN."""
    return {"rack_force": Figure(1000 * load, "N")} if member.slides else {"output_torque": Figure(load, "N·m")}
