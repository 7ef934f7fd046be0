"""Sizes of a pair that carry a torque, each beside the involute pair of equal capacity."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from geomgen.design.remedies import rounded
from geomgen.errors import DesignError
from geomgen.mechanisms.novikov.design import Novikov
from geomgen.mechanisms.novikov.pair import WHOLE
from geomgen.progress import task

_PREFERRED = (1, 1.12, 1.25, 1.4, 1.6, 1.8, 2, 2.25, 2.5, 2.8, 3.15, 3.55, 4, 4.5, 5, 5.6, 6.3, 7.1, 8, 9)
_MODULES = [module for power in range(-1, 3) for step in _PREFERRED if (module := rounded(step * 10.0**power)) <= 200]
_PITCHES = (0.5, 4.0)  # the least and the most of face that a listed module needs
_PINIONS = range(10, 61)
_RATIO_ERROR = 0.01


@dataclass(frozen=True)
class Size:
    """This is a pair's size, in mm.

    The involute pair has the same teeth, helix and face width, and just carries the torque.
    """

    module: float
    center_distance: float
    least_width: float  # if capacity grew evenly with width, as in the paper's table 2
    face_width: float  # the next whole number of axial pitches
    axial_overlap: int
    rated_torque: float
    involute_module: float | None
    involute_center_distance: float | None
    warnings: list[str]
    design: dict[str, Any]


def teeth_for(ratio: float) -> tuple[int, int]:
    """Return the fewest teeth within 1 % of the ratio: capacity by volume is greatest with few, large teeth."""
    if not 1 <= ratio <= 50:
        raise DesignError(f"--ratio {ratio:g}: it must be from 1 to 50. --ratio 3.6 would work.", "ratio")
    pairs = ((pinion, round(pinion * ratio)) for pinion in _PINIONS)
    return next(pair for pair in pairs if abs(pair[1] / pair[0] / ratio - 1) <= _RATIO_ERROR)


@task("Sizing the pair")
def sizes(keys: Mapping[str, Any], modules: Sequence[Any] = ()) -> tuple[dict[str, Any], list[Size]]:
    """Return the figures that all sizes share, and the sizes.

    `keys` are a design's, with a torque and without a module.
    """
    wanted = Novikov(module=1, **keys)
    torque, unit = wanted.torque or 0.0, wanted.replace(torque=None)
    values, rival = unit.build().report.values, unit._drive().rival

    def pitches(module: float) -> float:
        return float(torque / (values["rated_torque"] * module**3))

    chosen = [unit.replace(module=module).module for module in modules]
    for module in chosen:
        if pitches(module) > 10 * _PITCHES[1]:
            least = rounded(module * math.cbrt(pitches(module) / _PITCHES[1]), 2, math.ceil)
            raise DesignError(
                f"--module {module:g}: it needs a face of {pitches(module):.0f} axial pitches. "
                f"--module {least:g} would work.",
                "module",
            )
    chosen = chosen or [module for module in _MODULES if _PITCHES[0] <= pitches(module) <= _PITCHES[1]]
    if not chosen:
        nearest = _MODULES[0] if pitches(1) < 1 else _MODULES[-1]
        raise DesignError(
            f"--torque {torque:g}: no module from {_MODULES[0]:g} to {_MODULES[-1]:g} mm suits it. "
            f"--torque {rounded(torque / pitches(nearest), 2):g} would work.",
            "torque",
        )
    found = []
    for module in chosen:
        pitch, overlap = module * values["axial_pitch"], max(1, math.ceil(pitches(module) - WHOLE))
        width = math.ceil(100 * overlap * pitch) / 100
        design = wanted.replace(module=module, helix_angle=values["helix_angle"], face_width=width)
        report = design.build().report
        other = rival.module_for(1000 * torque, width) if rival else None
        found.append(
            Size(
                module, report.values["center_distance"], pitches(module) * pitch, width, overlap,
                report.values["rated_torque"], other, other * rival.mesh.center_distance if rival and other else None,
                [f"{check.name}: {check.message}" for check in report.warnings],
                {"kind": design.kind} | design.model_dump(mode="json", exclude_defaults=True),
            )
        )  # fmt: skip
    shared = ("helix_angle", "series", "limited_by", "contact_capacity", "bending_capacity", "capacity")
    return {"teeth": list(unit.teeth), "torque": torque} | {key: values[key] for key in shared}, found
