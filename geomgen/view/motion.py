"""A model's motion as a table of exact positions, close enough together for the page to interpolate."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval

from geomgen.design.results import Adjustment
from geomgen.geometry.arrays import Array, length, move
from geomgen.report import Placement
from geomgen.solved import SolvedDesign
from geomgen.view.landmarks import is_straight
from geomgen.view.skins import Skin

_SWEEP = 180.0  # degrees each way from the design's rotation, at least
_SLOW_SWEEP = 20.0  # and so many of the slowest part, such as a worm's wheel
_LONGEST_SWEEP = 1800.0  # of the fastest part
_NUDGE, _STILL = 1e-3, 1e-6
_FEWEST_ROWS = 9
_STEP = 15.0  # degrees that the fastest part turns between rows; eight rows then give 1e-7 of its radius
_ADJUSTMENTS = 9
_ASIDE = 50.0  # degrees from the design's rotation, where a symmetry might hide an error
_NEAR_ENOUGH = np.array([1e-7, 1e-7, 1e-7, 1e-5])  # in a frame's axes, and in mm


def motion_table(model: SolvedDesign, skins: Mapping[str, Skin]) -> dict[str, Any]:
    """`frames` is by adjustment, turn and placement, and holds the top three rows of each matrix."""
    rotation, adjustment = float(model.report.design.get("rotation", 0.0)), model.solution.results.adjustment
    change = (_frames(model.placements_at(rotation + _NUDGE)) - _frames(model.placements)) / _NUDGE
    rates = np.degrees(np.linalg.norm(change[..., :3], axis=(1, 2))) / math.sqrt(2)
    fastest = max(1.0, float(rates.max()))
    longest = max(_SWEEP, _LONGEST_SWEEP / fastest)
    sweep = float(np.clip(round(_SLOW_SWEEP / rates[rates > _STILL].min(initial=1.0)), _SWEEP, longest))
    ends = _travel(model, skins, change[..., 3]) or (-sweep, sweep)
    back, on = max(ends[0], -longest), min(ends[1], longest)
    turns = rotation + np.linspace(back, on, max(_FEWEST_ROWS, 1 + math.ceil((on - back) / _STEP * fastest - 1e-6)))
    table: dict[str, Any] = {"turn": {"low": turns[0], "high": turns[-1], "value": rotation, "count": len(turns)}}
    table["pace"] = sweep / _SWEEP
    if adjustment is None or adjustment.high <= adjustment.low:
        return table | {"frames": np.array([_frames(model.placements_at(turn)) for turn in turns])}
    low, high = min(adjustment.low, adjustment.value), max(adjustment.high, adjustment.value)
    values = _enough(np.linspace(low, high, _ADJUSTMENTS), adjustment, rotation)
    frames = [[_frames(adjustment.motion(math.radians(turn), value)) for turn in turns] for value in values.tolist()]
    return table | {
        "frames": np.array(frames),
        "adjustment": {"low": low, "high": high, "value": adjustment.value, "count": len(values)}
        | {"name": adjustment.key.replace("_", " "), "unit": adjustment.unit},
    }


def _enough(values: Array, adjustment: Adjustment, rotation: float) -> Array:
    """Return the fewest of the values for which a polynomial through their positions finds the others' too."""
    frames = np.array([_frames(adjustment.motion(math.radians(rotation + _ASIDE), value)) for value in values.tolist()])
    places, table = np.linspace(-1, 1, len(values)), frames.reshape(len(values), -1)
    for step in (4, 2):
        found = polyval(places, polyfit(places[::step], table[::step], len(values) // step)).T.reshape(frames.shape)
        if np.all(np.abs(found - frames) < _NEAR_ENOUGH):
            return values[::step]
    return values


def _travel(model: SolvedDesign, skins: Mapping[str, Skin], speeds: Array) -> tuple[float, float] | None:
    """Return the turns that take a rack from end to end, in degrees from the design's. `speeds` are in mm a degree."""
    for placement, speed in zip(model.placements, speeds, strict=True):
        if is_straight(skin := skins[placement.part]) and length(speed) > _STILL:
            mates = [each.matrix[:3, 3] for each in model.placements if each is not placement]
            offsets = np.array(mates)[:, None] - move(placement.matrix, skin.tips[0])
            turns = offsets[length(offsets).min(axis=1).argmin()] @ speed / (speed @ speed)
            return min(math.ceil(turns.min()), 0), max(math.floor(turns.max()), 0)
    return None


def _frames(placements: tuple[Placement, ...]) -> Array:
    return np.array([placement.matrix[:3] for placement in placements])
