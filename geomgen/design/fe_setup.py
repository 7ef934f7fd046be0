"""What a finite-element model needs to know beyond patches and loads, in a form that knows no mechanism."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from geomgen.bodies.body import Body
    from geomgen.design.results import LoadCase
    from geomgen.geometry.arrays import Array
    from geomgen.geometry.patches import Role
    from geomgen.geometry.threads import Thread


class Collar(NamedTuple):
    """A plain stretch beyond both ends of a thread: a journal, or in a nut a wider bore."""

    name: str
    radius: float
    length: float  # of the whole part


@dataclass(frozen=True)
class Threaded:
    """A part that is a thread on a solid core, or inside a rim."""

    thread: Thread
    collar: Collar | None = None
    rim_radius: float | None = None
    held_at_top: bool = False  # or else at its lower end
    left_out: str = ""  # what the real part has besides, and how to get a part without it
    across: float = 3.0  # elements on a flank, at the usual size


class ToothedZone(NamedTuple):
    """The teeth of a whole part on a plain disc, in that part's frame. Hexahedra can fill this, and not the part."""

    body: Body
    left_out: str  # what the real part has besides
    held_by: str = ""  # the faces that hold the whole part, by name, if not its bore, shaft or rim


class RootStress(NamedTuple):
    """An analytic figure for the load of the load case, in MPa. `source` says what it is, in a few words."""

    part: str
    value: float
    source: str
    # Where it is not the root's: the faces that it is the greatest tension on, by role or name, and what to call it.
    faces: tuple[Role | str, ...] = ()
    quantity: str = "root stress"


class WorstCase(NamedTuple):
    """The loads at the position in a mesh cycle where one part's roots are stressed most."""

    rotation: float  # degrees
    case: LoadCase
    point: Array  # (3,), in the part's frame: on the loaded flank of its worst tooth


@dataclass(frozen=True)
class FeSetup:
    """Toothed wheels need no entry: their bodies say what they are, and they are held at the bore or the rim."""

    threaded: Mapping[str, Threaded] = field(default_factory=dict)  # by part
    root_stresses: tuple[RootStress, ...] = ()
    # Placements that may be put in real contact. The first of each pair is driven against the second.
    contacts: tuple[tuple[str, str], ...] = ()
    toothed_zones: Mapping[str, ToothedZone] = field(default_factory=dict)  # by part, of those that are no plain disc
    line_contact: bool = False  # the loads run along lines, right across the flanks
    spots: bool = False  # the loads press on small spots, which may lie just above a fillet
    floating: tuple[str, ...] = ()  # the parts that only a bearing in their bore holds against their loads
    # By placement. None where the position makes no difference, or the worst is not known.
    worst_case: Callable[[str], WorstCase | None] = field(default=lambda placement: None)
