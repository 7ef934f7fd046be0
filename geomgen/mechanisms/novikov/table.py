"""The optimised pair for every two tooth counts. Lengths are in modules, angles in degrees and capacities in MPa."""

import csv
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geomgen.errors import DesignError
from geomgen.geometry.arrays import Array
from geomgen.mechanisms.novikov.design import Novikov
from geomgen.mechanisms.novikov.involute_rival import FEWEST_TEETH, InvoluteForms, Rival, involute_forms
from geomgen.mechanisms.novikov.rating import HELIX_RANGE, Family, forms_for
from geomgen.progress import tracked

Columns = dict[str, list[Any]]

MOST_TEETH = 150
_LIMIT = 400
_BATCH = 500


def table(keys: Mapping[str, Any], most: int = MOST_TEETH) -> Columns:
    """`keys` are a design's, without module and teeth. Rows run through the wheel's teeth first."""
    if not FEWEST_TEETH < most <= _LIMIT:
        raise DesignError(
            f"--most-teeth {most}: it must be from {FEWEST_TEETH + 1} to {_LIMIT}. "
            f"--most-teeth {MOST_TEETH} would work."
        )
    largest = Novikov(module=1, teeth=(most, most), **keys)
    family, fewest = largest._drive().family, _fewest_teeth(largest)
    helix = None if largest.helix_angle is None else math.radians(abs(largest.helix_angle))
    material = family.allowed.material
    family = replace(family, forms=[forms_for(family.rack, (fewest, most), family.backlash, material, helix)] * 2)
    ends = HELIX_RANGE if helix is None else (helix, helix)
    involutes = involute_forms(fewest / math.cos(ends[0]) ** 3, most / math.cos(ends[1]) ** 3, material.poisson_ratio)
    teeth = np.mgrid[fewest : most + 1, fewest : most + 1].reshape(2, -1).astype(float)
    columns: Columns = {}
    for start in tracked("Optimising pairs", range(0, teeth.shape[1], _BATCH)):
        for name, values in _rows(family, involutes, teeth[:, start : start + _BATCH], helix).items():
            columns.setdefault(name, []).extend(np.asarray(values).tolist())
    return columns


def write_csv(columns: Columns, path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        for row in zip(*columns.values(), strict=True):
            writer.writerow(f"{value:.8g}" if isinstance(value, float) else value for value in row)


def _fewest_teeth(largest: Novikov) -> int:
    """Return the fewest teeth that a rack cuts. Some racks undercut small gears."""
    for count in range(FEWEST_TEETH, largest.teeth[0]):
        design = largest.replace(teeth=(count, count), helix_angle=largest.helix_angle or math.degrees(HELIX_RANGE[0]))
        try:
            design.build()
        except DesignError:
            continue
        return count
    raise DesignError(
        f"--most-teeth {largest.teeth[0]}: this rack cuts no gear of fewer teeth. --most-teeth {_LIMIT} would work."
    )


def _rows(family: Family, involutes: InvoluteForms, teeth: Array, helix: float | None) -> dict[str, Any]:
    rating = family.rating(teeth, family.best_helix(teeth) if helix is None else helix)
    pair, force = rating.pair, rating.force
    rivals = [
        Rival((int(pinion), int(wheel)), angle, [involutes] * 2, family.allowed).capacities()
        for pinion, wheel, angle in zip(*teeth.tolist(), pair.helix.tolist(), strict=True)
    ]
    contact, bending = np.array(rivals).T
    tips, usage = 2 * (pair.radii + rating.addenda), rating.bending_usage
    return {
        "pinion_teeth": teeth[0].astype(int),
        "wheel_teeth": teeth[1].astype(int),
        "helix_angle": np.degrees(pair.helix),
        "center_distance": pair.center_distance,
        "axial_pitch": pair.axial_pitch,
        "pinion_tangential_shift": rating.shifts[0],
        "wheel_tangential_shift": rating.shifts[1],
        "pinion_tip_diameter": tips[0],
        "wheel_tip_diameter": tips[1],
        "transition_gap": pair.transition_gap,
        "approach": rating.unit_ellipse.approach.max(axis=0) * np.cbrt(force) ** 2,
        "ellipse_fill": np.cbrt(force / rating.fit_force),
        "root_stress_ratio": usage[0] / usage[1],
        "contact_capacity": rating.capacity(rating.contact_force),
        "bending_capacity": rating.capacity(rating.bending_force),
        "capacity": rating.capacity(force),
        "limited_by": rating.limited_by,
        "series": rating.series,
        "involute_contact_capacity": contact,
        "involute_bending_capacity": bending,
        "involute_capacity": np.minimum(contact, bending),
    }
