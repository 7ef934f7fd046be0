"""The envelope of any tool surface under any motion of one or two parameters (docs/envelope.md)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geomgen.blas import one_blas_thread
from geomgen.errors import DesignError
from geomgen.geometry import envelope_arguments as arguments
from geomgen.geometry.arrays import Array, Indices
from geomgen.geometry.envelope_equations import PROBES, spread
from geomgen.geometry.envelope_search import NO_SOLUTION, OK, STATUSES, Search

_BLOCK = 2048  # points solved together: few enough to stay in the cache


@dataclass(frozen=True, eq=False)
class Envelope:
    """Each array has the shape of the given parameters. Points, normals and curvatures are NaN unless "ok"."""

    status: NDArray[np.str_]  # "ok", "singular", "false root" or "no solution"
    parameters: Mapping[str, Array]  # given and found, by name; those of a rejected root too
    points: Array  # (..., 3), in the workpiece's frame
    normals: Array  # out of the workpiece
    tool_points: Array  # the same points in the tool's frame
    tool_normals: Array  # out of the tool
    residuals: Array  # (..., 1 or 2): n · v for each parameter of the motion, the same in both frames
    gap_curvature: Array  # (..., 3, 3), in the workpiece's frame: t · it · t is the gap's curvature along t

    @property
    def ok(self) -> NDArray[np.bool_]:
        """This is true for the points that are on the generated surface."""
        return np.asarray(self.status == STATUSES[OK])

    def __repr__(self) -> str:
        counts = ((name, int(np.sum(self.status == name))) for name in STATUSES)
        return f"<Envelope: {', '.join(f'{count} {name}' for name, count in counts if count) or 'no points'}>"


@one_blas_thread()
def envelope(
    surface: Callable[..., ArrayLike],
    motion: Callable[..., ArrayLike],
    given: Mapping[str, ArrayLike],
    find: Mapping[str, tuple[float, float]],
    seeds: int = 15,
) -> Envelope:
    """Return the points that a moving tool generates.

    `surface` takes two parameters to a point of the tool; the cross product of its derivatives by the first and the
    second points out of the tool. `motion` takes one or two to the 4 × 4 rigid motion from the tool's frame to the
    workpiece's. Both are called with arrays, or point by point if they take only numbers.

    Parameters go by their names in those functions. `given` holds values for any two, which broadcast together.
    `find` holds a (low, high) range for each of the others, which is searched from `seeds` values.

    Raises:
        DesignError: if an argument is wrong. A point that has no solution is told by its status.
    """
    named = [*given, *find]
    of_surface = arguments.parameter_names(surface, "surface", named)
    of_motion = arguments.parameter_names(motion, "motion", named)
    names = of_surface + of_motion
    arguments.require_names(of_surface, of_motion, list(given), list(find))
    if not isinstance(seeds, int | float | np.number) or seeds not in range(2, 101):
        raise DesignError(f"seeds = {seeds}: it must be a whole number from 2 to 100. seeds = 15 would work.", "seeds")
    sought = tuple(row for row, name in enumerate(names) if name in find)
    ranges = np.array([arguments.search_range(names[row], find[names[row]]) for row in sought])
    shape, values = arguments.given_values(names, given)
    values[list(sought)] = np.nan

    roots = Roots(values, len(sought))
    if count := values.shape[1]:
        with np.errstate(all="ignore"):
            probes = values[:, np.linspace(0, count - 1, PROBES).astype(int)]
            probes[list(sought)] = spread(ranges)
            tool = arguments.sampled(surface, "surface", of_surface, (3,), probes[:2])
            carrier = arguments.sampled(motion, "motion", of_motion, (4, 4), probes[2:])
            arguments.require_rigid(carrier(probes[2:]))
            roots.find(Search(tool, carrier, sought, ranges, int(seeds), probes))
    return roots.result(names, shape)


class Roots:
    """This holds what is known of each point so far. `values` is (parameters, points)."""

    def __init__(self, values: Array, equations: int) -> None:
        count = values.shape[1]
        self.values = values
        self.verdicts = np.empty(count, dtype=np.intp)
        self.sheets = np.empty(count)
        self.vectors = np.empty((4, count, 3))  # the point and the normal on the workpiece, then on the tool
        self.gaps = np.empty((count, 3, 3))
        self.residuals = np.empty((count, equations))

    def find(self, search: Search) -> None:
        """Solve every point. Where the ranges hold two sheets of the envelope, the rarer one is taken as false."""
        self._solve(search, np.arange(self.values.shape[1]))
        commoner = 1.0 if self.sheets.sum() >= 0 else -1.0
        self._solve(search, np.flatnonzero(self.sheets == -commoner), commoner)

    def _solve(self, search: Search, points: Indices, sheet: float = 0.0) -> None:
        for start in range(0, len(points), _BLOCK):
            block = points[start : start + _BLOCK]
            values, verdicts, meshing = search.solve(self.values[:, block], sheet)
            self.values[:, block] = values
            self.verdicts[block] = verdicts
            self.sheets[block] = np.where(verdicts == OK, search.sheets(meshing), 0)
            self.residuals[block] = meshing.residuals.T

            normal = -meshing.turned(meshing.normal)
            self.vectors[:, block] = np.swapaxes([meshing.point, normal, meshing.tool.value, meshing.normal], 1, 2)
            # The tensor goes into the workpiece's frame as turn · tensor · turnᵀ.
            turn = meshing.motion.value[:, :3]
            half_turned = np.einsum("ikn,kjn->ijn", turn, meshing.gap_curvature())
            self.gaps[block] = np.einsum("ijn,ljn->nil", half_turned, turn)

    def result(self, names: list[str], shape: tuple[int, ...]) -> Envelope:
        """Return the roots as arrays of `shape`, with NaN for what was rejected."""
        rejected = self.verdicts != OK
        self.vectors[:, rejected] = np.nan
        self.gaps[rejected] = np.nan
        self.residuals[self.verdicts == NO_SOLUTION] = np.nan
        points, normals, tool_points, tool_normals = self.vectors.reshape(4, *shape, 3)
        return Envelope(
            status=np.array(STATUSES)[self.verdicts].reshape(shape),
            parameters={name: row.reshape(shape) for name, row in zip(names, self.values, strict=True)},
            points=points,
            normals=normals,
            tool_points=tool_points,
            tool_normals=tool_normals,
            residuals=self.residuals.reshape(*shape, self.residuals.shape[1]),
            gap_curvature=self.gaps.reshape(*shape, 3, 3),
        )
