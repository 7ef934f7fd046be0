"""What a solver can tell beyond its figures, in a form that knows no mechanism: loads, plots and contact paths."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from geomgen.analysis.material import Material
from geomgen.design.fe_setup import FeSetup
from geomgen.geometry.arrays import Array, move, rotate
from geomgen.report import Placement


@dataclass(frozen=True)
class PressureGrid:
    """These are all the cells of some conforming contacts, loaded or not, so that they can be drawn as one map."""

    points: Array  # (contacts, columns, rows, 3), the cells' centres
    pressures: Array  # (contacts, columns, rows), MPa


@dataclass(frozen=True)
class Load:
    """Contact forces on one placed part from another, in the loaded part's own frame."""

    placement: str
    mate: str
    points: Array  # (n, 3), on the flanks
    forces: Array  # (n, 3), N
    pressures: Array  # (n,), the peak at each point, MPa
    # (n, 2, 3): the half axes of the spot that each force is spread over, as vectors in mm
    half_axes: Array
    grid: PressureGrid | None = None  # where the spots are the loaded cells of grids

    def moved(self, frame: Array) -> "Load":
        """Return the load under a rigid (4, 4) motion."""
        return replace(
            self,
            points=move(frame, self.points),
            forces=rotate(frame, self.forces),
            half_axes=rotate(frame, self.half_axes),
            grid=self.grid and replace(self.grid, points=move(frame, self.grid.points)),
        )


@dataclass(frozen=True)
class LoadCase:
    """A load case holds at the design's rotation. `description` says what the load is, and whether it is a stand-in."""

    description: str
    material: Material
    loads: tuple[Load, ...]


@dataclass(frozen=True)
class Series:
    name: str
    x: Array
    y: Array
    style: Literal["line", "points", "bars"] = "line"


@dataclass(frozen=True)
class Plot:
    """Labels carry their units. In a polar plot x is the angle in degrees; "shape" has equal scales."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    axes: Literal["plain", "polar", "shape"] = "plain"


@dataclass(frozen=True)
class Adjustment:
    """A second freedom of the assembly, such as a misalignment. Its values are in the unit of its design key."""

    key: str
    unit: str
    low: float
    high: float
    value: float
    motion: Callable[[float, float], tuple[Placement, ...]]  # from the first part's turn in radians, and the value


@dataclass(frozen=True)
class Section:
    """One section on the drawing of an assembly that no single plane can show."""

    title: str
    # Each group's (4, 4) frame in the section, whose plane is XZ, and its placements round the Z of that frame.
    groups: tuple[tuple[Array, tuple[Placement, ...]], ...]
    shafts: tuple[float, ...] = ()  # the x of each shaft in turn, where all are parallel to Z
    developed: bool = False  # they were swung into the plane


@dataclass(frozen=True)
class Results:
    """Each is worked out only when it is called for."""

    load_case: Callable[[], LoadCase] | None = None
    plots: Callable[[], tuple[Plot, ...]] = tuple
    # By part: (n, 3) runs of points in its own frame, along which it touches its mates.
    contact_paths: Callable[[], Mapping[str, tuple[Array, ...]]] = field(default=dict)
    adjustment: Adjustment | None = None
    fe_setup: Callable[[], FeSetup] = FeSetup
    # Where the parts stand with no misalignment, for a mechanism whose motion may have some.
    aligned: Callable[[], tuple[Placement, ...]] | None = None
    sections: Callable[[], tuple[Section, ...]] = tuple
