"""How the turns of a roller share an axial force: two rows of Hertz springs between three elastic bars."""

from dataclasses import dataclass

import numpy as np

from geomgen.geometry.arrays import Array
from geomgen.geometry.numerics import newton

# Up to this many equations, a dense solver is done sooner than scipy's banded one is imported.
_MOST_DENSE = 160


@dataclass(frozen=True)
class Sharing:
    """The turns carry these loads, counted from the end where the screw's load enters."""

    screw: Array  # (turns,), axial, N
    nut: Array
    deflection: float  # between the two loaded ends, mm


@dataclass(frozen=True)
class Chain:
    """A chain is one roller with its share of screw and nut. Each nut contact lies half a pitch past a screw's.

    A contact gives `softness` × force^(2/3) along the axis. A bar's `stretch` is that of one pitch, in mm/N.
    """

    turns: int
    screw_softness: float
    nut_softness: float
    screw_stretch: float
    roller_stretch: float
    nut_stretch: float
    same_end: bool = True  # the nut is held at the end where the screw's load enters
    # By pitch errors, each turn closes this many mm more than the one before: on the screw's side, and on the nut's.
    mismatch: tuple[float, float] = (0.0, 0.0)

    def share(self, force: float) -> Sharing:
        """Return how the turns share an axial `force` in N."""
        loads = np.full((self.turns, 2), force / self.turns)  # on the screw's side and on the nut's
        if self.turns > 1:
            # Pitch errors lift turns off. A barrier keeps their loads positive, and is lowered until it has no effect.
            work = force * max(map(abs, self.mismatch))
            for barrier in work * np.logspace(0, -12, 7) if work else [0.0]:
                loads = self._least_energy(loads, force, barrier)
        return Sharing(loads[:, 0], loads[:, 1], self._work(loads, force) / force)

    def _work(self, loads: Array, force: float) -> float:
        """Return the force times the deflection, by virtual work. The pitch errors are zero at the middle turn."""
        gaps = -np.outer(np.arange(self.turns) - (self.turns - 1) / 2, self.mismatch)
        in_bars, after_screw, after_nut = self._inner_forces(loads, force)
        stretching = (in_bars**2).sum(axis=0) @ [self.screw_stretch, self.nut_stretch]
        stretching += self.roller_stretch / 2 * (after_screw @ after_screw + after_nut @ after_nut)
        return float((loads * (self._contact_deflections(loads) + gaps)).sum() + stretching)

    def _inner_forces(self, loads: Array, force: float) -> tuple[Array, Array, Array]:
        """Return the (turns − 1, 2) forces in screw and nut, and the roller's after each screw and each nut contact."""
        sums = np.cumsum(loads, axis=0)
        after_nut = sums[:, 0] - sums[:, 1]
        return sums[:-1] - [force, force if self.same_end else 0.0], after_nut + loads[:, 1], after_nut

    def _contact_deflections(self, loads: Array) -> Array:
        softness = np.array([self.screw_softness, self.nut_softness])
        return np.asarray(softness * loads ** (2 / 3))

    def _least_energy(self, start: Array, force: float, barrier: float) -> Array:
        """Return the (turns, 2) loads of least complementary energy, less `barrier` times their logarithms.

        Each step changes the running sums of the loads, so that the loads always add up exactly, the equations are
        banded, and rigid bars are no special case.
        """
        bars = np.array([self.screw_stretch, self.nut_stretch])
        half_pitch = self.roller_stretch / 2

        def equations(flat_loads: Array) -> tuple[Array, Array]:
            """Return the energy's gradient by the running sums, and the lower bands of its Hessian."""
            loads = flat_loads.reshape(-1, 2)
            deflections = self._contact_deflections(loads)
            in_bars, after_screw, after_nut = self._inner_forces(loads, force)
            in_roller = np.column_stack([after_screw[:-1] + after_nut[:-1], -after_nut[:-1] - after_screw[1:]])
            closing = np.diff(deflections - barrier / loads, axis=0) - self.mismatch
            gradient = bars * in_bars + half_pitch * in_roller - closing
            springs = 2 / 3 * deflections / loads + barrier / loads**2
            bands = np.zeros((3, gradient.size))
            bands[0] = (springs[:-1] + springs[1:] + bars + 2 * half_pitch).ravel()
            bands[1] = -half_pitch
            bands[2] = -springs[1:].ravel()
            return gradient.ravel(), bands[: gradient.size]

        def step_in_loads(bands: Array, gradient: Array) -> Array:
            step_in_sums = _solve_banded(bands, gradient).reshape(-1, 2)
            return np.asarray(np.diff(step_in_sums, axis=0, prepend=0, append=0))

        def keeping_positive(loads: Array, change: Array) -> float:
            return 0.8 / max(float((-change / loads).max()), 0.8)

        loads = newton(
            equations,
            start.ravel(),
            system=True,
            solve=step_in_loads,
            damping=keeping_positive,
            tolerance=1e-11 * force,
            iterations=200,
            what="the loads on the turns",
        )
        return loads.reshape(-1, 2)


def _solve_banded(bands: Array, right: Array) -> Array:
    """Solve a positive definite system that is given by its diagonal and the bands below it."""
    if len(right) > _MOST_DENSE:
        from scipy.linalg import solveh_banded

        return np.asarray(solveh_banded(bands, right, lower=True))
    matrix = np.zeros((len(right), len(right)))
    for offset, band in enumerate(bands):
        columns = np.arange(len(right) - offset)
        matrix[columns + offset, columns] = matrix[columns, columns + offset] = band[columns]
    return np.asarray(np.linalg.solve(matrix, right), dtype=float)
