"""What a mechanism's solver hands back."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from geomgen.bodies.body import Body
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.properties import Properties
from geomgen.design.results import Results
from geomgen.design.transmission import Transmission
from geomgen.report import Check, Placement, Verdict


class Figure(NamedTuple):
    value: Any  # a number, text, or a list of them with None where one does not apply
    unit: str = ""
    heads: tuple[str, ...] = ()  # what a list's entries are; lists with the same heads are printed as one table


def mm(length: float | None) -> Figure:
    return Figure(None if length is None else float(length), "mm")


def degrees(radians: float) -> Figure:
    return Figure(math.degrees(radians), "deg")


def handedness(sign: float) -> Figure:
    """Return the hand of a helix or a thread. A positive one is right-handed."""
    return Figure("right" if sign > 0 else "left")


def side_by_side(**columns: Mapping[str, Figure]) -> dict[str, Figure]:
    """Return the figures of several parts or cases, as lists."""
    units = {key: figure.unit for figures in columns.values() for key, figure in figures.items()}
    return {
        key: Figure([column[key].value if key in column else None for column in columns.values()], unit, tuple(columns))
        for key, unit in units.items()
    }


class Stage(NamedTuple):
    """One stage of a train, as a design of its own would be."""

    keys: Mapping[str, Any]  # as a report holds them, with the kind and the stage's own load
    solution: "Solution"
    placements: tuple[Placement, ...]  # under its own names, in the train's frame


@dataclass(frozen=True)
class Solution:
    parts: Mapping[str, Body]
    motion: Callable[[float], tuple[Placement, ...]]  # from the first part's turn, in radians
    figures: Mapping[str, Figure]
    checks: tuple[Check, ...]
    worked_out: Mapping[str, Any]  # the values that keys left to the solver came to
    worked_out_in_tables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # the same, by part
    results: Results = field(default_factory=Results)
    manufacturing: Callable[[], Mapping[str, Manufacturing]] = dict  # by part
    verdict: Verdict = field(default_factory=Verdict)
    # In N·m, with any application factor: what each part passes through its keys, splines and shaft steps.
    torques: Mapping[str, float] = field(default_factory=dict)
    properties: Mapping[str, Properties] = field(default_factory=dict)  # of every part; `Design` fills these in
    transmission: Callable[[], Transmission] | None = None  # of a kind that may be a stage of a train
    stages: Callable[[], tuple[Stage, ...]] = tuple  # of a train
