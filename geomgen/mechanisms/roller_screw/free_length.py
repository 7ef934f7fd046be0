"""The screw between its supports, as a uniform round bar: its stretch, its buckling load and its critical speed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from geomgen.analysis import flexibility, vibration
from geomgen.analysis.material import Material
from geomgen.design.remedies import rounded
from geomgen.design.solution import Figure, mm
from geomgen.report import Check

EndSupports = Literal["fixed-free", "pinned-pinned", "fixed-pinned", "fixed-fixed"]

# The least roots of the beam's equations of buckling and of vibration, as the wave number times the length.
_ROOTS: dict[EndSupports, tuple[float, float]] = {
    "fixed-free": (math.pi / 2, 1.8751040687),
    "pinned-pinned": (math.pi, math.pi),
    "fixed-pinned": (4.4934094579, 3.9266023120),
    "fixed-fixed": (2 * math.pi, 4.7300407449),
}


@dataclass(frozen=True, kw_only=True)
class FreeLength:
    """Lengths are in mm. No figure holds a safety factor."""

    length: float
    diameter: float
    rise: float  # of the thread, mm for each radian
    supports: EndSupports
    material: Material
    density: float  # kg/m³

    @property
    def stiffness(self) -> float:
        """This is the stiffness in N/mm of the whole length, where one end takes both the thrust and the torque."""
        return 1 / (self.length * flexibility.bar((self.diameter / 2, 0.0), self.rise, self.material))

    @property
    def buckling_load(self) -> float:
        """This is Euler's load, in N."""
        second_moment = math.pi * self.diameter**4 / 64
        return (_ROOTS[self.supports][0] / self.length) ** 2 * self.material.elastic_modulus * second_moment

    def column_load(self, yield_strength: float | None) -> float:
        """Return the load in N at which it really buckles. Past half the yield, that is by Johnson's parabola."""
        crushing = (yield_strength or math.inf) * math.pi * self.diameter**2 / 4
        if self.buckling_load <= crushing / 2:
            return self.buckling_load
        return crushing * (1 - crushing / (4 * self.buckling_load))

    @property
    def critical_speed(self) -> float:
        """This is the first natural frequency in bending, without axial force, in rpm."""
        wave_number = _ROOTS[self.supports][1] / self.length
        return vibration.critical_speed(
            wave_number=wave_number, diameter=self.diameter, bore=0.0, material=self.material, density=self.density
        )

    def figures(self) -> dict[str, Figure]:
        return {
            "free_length": mm(self.length),
            "buckling_load": Figure(self.buckling_load, "N"),
            "critical_speed": Figure(self.critical_speed, "rpm"),
        }

    def checks(self, force: float | None, speed: float | None) -> Iterator[Check]:
        """Yield a check for each of the force in N and the speed in rpm that the design gives."""
        if force:
            verdict = f"Euler's buckling load is {self.buckling_load:.0f} N"
            yield self._check("buckling", force, self.buckling_load, f"{force:.6g} N", verdict)
        if speed:
            verdict = f"the screw whirls at {self.critical_speed:.0f} rpm"
            yield self._check("critical_speed", speed, self.critical_speed, f"{speed:g} rpm", verdict)

    def _check(self, name: str, value: float, limit: float, given: str, verdict: str) -> Check:
        message = f"over {self.length:g} mm, {self.supports}, {verdict}, which is {limit / value:.2f} times the {given}"
        if value >= limit:
            # Both limits fall as the square of the length.
            longest = rounded(0.999 * self.length * math.sqrt(limit / value), 3, math.floor)
            message += f". free_length = {longest:g} would just do, with no safety factor"
        return Check(name, value < limit, message)
