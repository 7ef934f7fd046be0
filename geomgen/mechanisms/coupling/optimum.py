"""The crown with the least peak pressure, from no misalignment up to the design's, that keeps off the teeth's ends."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass

import numpy as np

from geomgen.cache import remembered
from geomgen.design.remedies import Refusal, less, rounded
from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array
from geomgen.mechanisms.coupling import crowns
from geomgen.mechanisms.coupling.contact import Crowned, Engagement, Grid, Loaded
from geomgen.mechanisms.involute.wheel import Crown
from geomgen.progress import tracked
from geomgen.report import Check

_KNOTS = np.array([0, 0.2, 0.4, 0.58, 0.74, 0.88, 1])  # shares of the half face
_TILTS = (0.0, 0.25, 0.5, 0.75, 1.0)  # shares of the misalignment
_SEARCH_GRID, _JUDGING_GRID = Grid(18, 4, 24), Grid(32, 4, 32)
_REACH = 0.96  # of the half face; the rest is a margin for the coarse grid of the search
_PENALTY = 10.0  # on the logarithm of the pressure, for each unit by which a limit is passed
_NUDGE = 0.05  # of a curvature's logarithm: wide enough to see past the steps of the grid
_RANGE = (-3.5, 5.0)  # the same, about the best circle's
_MOST_STEPS = 24
_WORTHWHILE = 0.99  # a crown must beat the best circle by this factor to be taken in its place


@dataclass(frozen=True)
class _Found:
    """The search's result, in the plain numbers that the cache holds."""

    radius: float  # of the best circular crown
    log_curvatures: list[float]  # of the shaped crown, at the knots
    winner: str | None  # "shaped" or a rival's name; None if no crown will do
    converged: bool


@dataclass(frozen=True)
class Optimum:
    crown: Crown
    rivals: Mapping[str, Crown]  # the best circular crown, and those of the paper's that the teeth can take
    found: _Found

    def verdicts(self, engagement: Engagement, tilt: float, turn: float) -> dict[str, "Verdict"]:
        """Return how the "optimal" crown and each rival do on the real teeth, with their backlash."""
        entrants = {"optimal": self.crown, **self.rivals}

        def compare() -> dict[str, dict[str, float]]:
            # The optimal crown may be one of its rivals.
            by_crown = {
                crown: asdict(verdict(over_range(Crowned(engagement, crown), tilt, turn)))
                for crown in tracked("Comparing the crowns", dict.fromkeys(entrants.values()))
            }
            return {name: by_crown[crown] for name, crown in entrants.items()}

        inputs = engagement.inputs, tilt, turn, self.found, list(entrants)
        return {name: Verdict(**own) for name, own in remembered("crowns compared", inputs, compare).items()}

    def checks(self) -> tuple[Check, ...]:
        """Return a warning if the search ran out of steps, and otherwise no check."""
        if self.found.converged:
            return ()
        message = (
            f"the search for the crown had not converged after {_MOST_STEPS} steps. The figures hold for the crown "
            "that it reached, but a better one may exist"
        )
        return (Check("optimal_crown", False, message),)


@dataclass(frozen=True)
class Verdict:
    """The worst that a crown meets over the range of misalignment."""

    pressure: float
    force: float
    on_edge: bool


def over_range(crowned: Crowned, tilt: float, turn: float = 0.0, like: list[Loaded] | None = None) -> list[Loaded]:
    return [crowned.at(each, turn, like[index] if like else None) for index, each in enumerate(_tilts(tilt))]


def _tilts(greatest: float) -> list[float]:
    return [share * greatest for share in (_TILTS if greatest else _TILTS[:1])]


def verdict(cases: list[Loaded]) -> Verdict:
    return Verdict(
        max(float(case.peaks().max()) for case in cases),
        max(float(case.contact.pair_forces.max()) for case in cases),
        any(case.on_edge for case in cases),
    )


def optimum(engagement: Engagement, tilt: float, most_drop: float) -> Optimum:
    """`most_drop` is what the teeth's ends can lose and stay sound."""
    search = _Search(engagement, tilt, most_drop)
    found = _Found(**remembered("optimal crown", (engagement.inputs, tilt, most_drop), lambda: asdict(search.run())))
    if found.winner is None:
        raise Refusal(
            "no crown keeps the load off the ends of the teeth and leaves those ends sound",
            misalignment=lambda value: less(value)[2:],
            torque=lambda value: less(value)[3:-1],
            crown=["circular"],
        )
    rivals = search.rivals(found.radius)
    return Optimum(rivals.get(found.winner) or search.graded(np.array(found.log_curvatures)), rivals, found)


@dataclass(frozen=True)
class _Search:
    engagement: Engagement
    tilt: float
    most_drop: float

    @property
    def half_face(self) -> float:
        return self.engagement.barrel.face_width / 2

    def run(self) -> _Found:
        engagement, half = self.engagement, self.half_face
        hub = engagement.barrel.toothing
        cos = math.cos(hub.transverse_angle)

        def circle(logarithm: Array) -> Crown:
            return crowns.circular(hub, cos / math.exp(logarithm[0]))

        # A Hertz strip that ends at the reach, on teeth of which only a third carry the load, is a safe start.
        line_load = 3 * engagement.mean_force / (engagement.barrel.tip_radius - engagement.sleeve_tip)
        spread = math.sqrt(line_load * engagement.material.contact_compliance / math.pi)
        safe = ((spread + math.sqrt(spread**2 + 0.85 * half * self.tilt)) / (0.85 * half)) ** 2
        start = np.log([max(min(safe, 2 * self.most_drop / half**2), 1e-12)])
        best, circle_converged = self.descend("Finding the best circular crown", circle, start)
        radius = rounded(cos / math.exp(best[0]), 3, math.floor)
        shape, shape_converged = self.descend("Finding the optimal crown", self.graded, np.full(len(_KNOTS), best[0]))
        # Rounding keeps the crown the same where the last digits of the arithmetic differ.
        shape = shape.round(3)
        winner = self.winner(self.rivals(radius) | {"shaped": self.graded(shape)})
        return _Found(radius, shape.tolist(), winner, converged=circle_converged and shape_converged)

    def graded(self, log_curvatures: Array) -> Crown:
        return crowns.graded(self.half_face * _KNOTS, np.exp(log_curvatures))

    def rivals(self, best_radius: float) -> dict[str, Crown]:
        barrel = self.engagement.barrel
        found = {"best_circular": crowns.circular(barrel.toothing, best_radius)}
        for name, make in (("popov", crowns.popov), ("popov_table", crowns.popov_table)):
            if self.drop(crown := make(barrel.toothing, barrel.face_width)) <= self.most_drop:
                found[name] = crown
        return found

    def drop(self, crown: Crown) -> float:
        return float(crown.drop(np.asarray(self.half_face)))

    def winner(self, candidates: Mapping[str, Crown]) -> str | None:
        """Return the crown with the least peak pressure, or None if all break a limit. Of equals, the first wins."""
        winner, least = None, math.inf
        # The last is the likeliest, and once it is judged, one tilt is mostly enough to rule out each of the others.
        for name in tracked("Judging the crowns", list(candidates)[::-1]):
            handicap = _WORTHWHILE if name == "best_circular" else 1
            score = handicap * self.judge(candidates[name], to_beat=least / handicap)
            if score <= least and math.isfinite(score):
                winner, least = name, score
        return winner

    def judge(self, crown: Crown, to_beat: float) -> float:
        """Return the peak pressure on a finer grid, or infinity for a crown that breaks a limit or passes `to_beat`."""
        if self.drop(crown) > 1.02 * self.most_drop:
            return math.inf
        crowned, pressure = Crowned(self.engagement, crown, _JUDGING_GRID), 0.0
        for tilt in reversed(_tilts(self.tilt)):
            found = verdict([crowned.at(tilt)])
            if found.on_edge or found.pressure > to_beat:
                return math.inf
            pressure = max(pressure, found.pressure)
        return pressure

    def descend(self, name: str, make: Callable[[Array], Crown], start: Array) -> tuple[Array, bool]:
        """Minimise the greatest pressure by linear programs within a trust region."""
        here, trust = start, 0.3
        cases, pressures, excesses = self._try(make(here), None)
        slopes: tuple[Array, Array] | None = None
        for _ in tracked(name, range(_MOST_STEPS)):
            if slopes is None:
                nudged = [self._try(make(here + _NUDGE * axis), cases) for axis in np.eye(len(here))]
                slopes = (
                    np.stack([trial[1] - pressures for trial in nudged], axis=1) / _NUDGE,
                    np.stack([trial[2] - excesses for trial in nudged], axis=1) / _NUDGE,
                )
            low, high = (np.clip(start + limit - here, -trust, trust) for limit in _RANGE)
            step, promise = _best_step(pressures, excesses, slopes, low, high)
            merit = _merit(pressures, excesses)
            if merit - promise < 1e-3 or trust < 0.004:
                return here, True
            trial = self._try(make(here + step), cases)
            achieved = (merit - _merit(*trial[1:])) / (merit - promise)
            if achieved > 0:
                here, (cases, pressures, excesses), slopes = here + step, trial, None
            trust = min(1.5 * trust, 0.8) if achieved > 0.6 else trust if achieved > 0.2 else trust / 2
        return here, False

    def _try(self, crown: Crown, like: list[Loaded] | None) -> tuple[list[Loaded], Array, Array]:
        """Return the logarithm of every tooth's peak pressure at every tilt, and by how much each limit is passed."""
        cases = over_range(Crowned(self.engagement, crown, _SEARCH_GRID), self.tilt, like=like)
        peaks, reaches = np.concatenate([case.peaks() for case in cases]), [case.reaches() for case in cases]
        # Teeth far from the worst are levelled, since they come into contact and leave it by leaps.
        excesses = [
            *np.maximum([reach.max() - _REACH for reach in reaches], -0.3),
            self.drop(crown) / self.most_drop - 1,
        ]
        return cases, np.log(np.maximum(peaks, 0.6 * peaks.max())), np.array(excesses)


def _merit(pressures: Array, excesses: Array) -> float:
    return float(pressures.max() + _PENALTY * max(excesses.max(), 0))


def _best_step(
    pressures: Array, excesses: Array, slopes: tuple[Array, Array], low: Array, high: Array
) -> tuple[Array, float]:
    """Return the step with the least merit if all changes linearly, and that merit."""
    from scipy.optimize import linprog

    count = len(low)
    slack = np.repeat(-np.eye(2), (len(pressures), len(excesses)), axis=0)
    matrix = np.concatenate(slopes)
    # Steps up and down are unknowns of their own with a small cost, so that a curvature which does nothing stays put.
    found = linprog(
        [*np.full(2 * count, 5e-4), 1, _PENALTY],
        A_ub=np.hstack([matrix, -matrix, slack]),
        b_ub=-np.concatenate([pressures, excesses]),
        bounds=[*((0, max(limit, 0)) for limit in (*high, *-low)), (None, None), (0, None)],
    )
    if found.x is None or not found.success:
        raise GeometryError(f"the search for the optimal crown did not converge: {found.message}")
    return found.x[:count] - found.x[count:-2], float(found.x[-2] + _PENALTY * found.x[-1])
