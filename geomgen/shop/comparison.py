"""Measured points against a part: where they lie on it and how far off, or why they are not of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geomgen.errors import DesignError
from geomgen.geometry.arrays import Array, length, move
from geomgen.progress import task
from geomgen.shop.alignment import FREEDOMS, LEAST_SHARE, Aligner, band, some
from geomgen.shop.measured import UNITS
from geomgen.shop.nominal import Feet, Nominal
from geomgen.solved import SolvedPart

_FEWEST_POINTS = 20  # to fit six freedoms and have something left to judge by


@dataclass(frozen=True)
class Comparison:
    part: SolvedPart
    nominal: Nominal
    way: str
    pose: Array  # from the measuring frame to the part's
    points: Array  # in the part's frame
    feet: Feet
    deviations: Array  # µm along the normal; positive where there is too much material
    kept: NDArray[np.bool_]  # false for strays
    probe_radius: float


@task("Fitting the points to the part")
def compare(
    part: SolvedPart,
    points: Array,
    way: str = "fit",
    probe_radius: float = 0.0,
    others: Mapping[str, SolvedPart] | None = None,
) -> Comparison:
    """`others` are the parts that the points may be of instead. Raises DesignError unless they are of this one."""
    if way not in FREEDOMS:
        raise DesignError(f"--align {way}: it must be one of {', '.join(FREEDOMS)}. --align fit would work.", "align")
    if way == "fit" and len(np.unique(some(points, 1000), axis=0)) < _FEWEST_POINTS:
        raise DesignError(
            f"a fit needs {_FEWEST_POINTS} different points or more. --align none would work with these.", "align"
        )
    nominal = Nominal(part.topology)
    pose, share = Aligner(nominal, way, probe_radius).search(points)
    if share >= LEAST_SHARE - 0.1:  # a rough pose loses a few
        judged = _measured_faces(nominal, move(pose, some(points, 4000)), probe_radius)
        pose, feet = Aligner(judged, way, probe_radius).fit(points, pose)
        placed = move(pose, points)
        # A few points on a bore or an end face may stand among many on the flanks.
        if judged is not nominal and len(rows := np.flatnonzero(np.abs(feet.distance - probe_radius) > band(nominal))):
            feet.take_nearer(rows, nominal.exact(placed[rows]))
        deviations = np.sum((placed - feet.points) * feet.normals, axis=1) - probe_radius
        kept = np.maximum(np.abs(feet.distance - probe_radius), np.abs(deviations)) <= band(nominal)
        if (share := float(kept.mean())) >= LEAST_SHARE:
            return Comparison(part, judged, way, pose, placed, feet, 1000 * deviations, kept, probe_radius)
    cause = next(_causes(part, nominal, points, way, probe_radius, others or {}))
    raise DesignError(
        f"the points are not those of the {part.name}: only {share:.0%} of them come within {band(nominal):.2g} mm "
        f"of it. {cause}",
        "measured",
    )


def _measured_faces(nominal: Nominal, points: Array, probe_radius: float) -> Nominal:
    """Return the faces that the points belong to.

    Where only flanks were measured, a point on a flank's edge must not be put down to the tip or the end.
    """
    if not nominal.working.any():
        return nominal
    flanks = nominal.of_flanks()

    def share_elsewhere(some_points: Array) -> float:
        to_flanks = np.abs(flanks.exact(some_points).distance - probe_radius)
        if not (off := to_flanks > band(nominal) / 2).any():
            return 0.0
        to_any = np.abs(nominal.exact(some_points[off]).distance - probe_radius)
        elsewhere = (to_flanks[off] > to_any + band(nominal) / 2) & (to_any < band(nominal) / 2)
        return np.count_nonzero(elsewhere) / len(some_points)

    # A whole scan shows itself in a few points.
    return nominal if share_elsewhere(some(points, 100)) > 0.1 or share_elsewhere(points) > 0.002 else flanks


def _causes(
    part: SolvedPart, nominal: Nominal, points: Array, way: str, radius: float, others: Mapping[str, SolvedPart]
) -> Iterator[str]:
    """Each but the last has been tried, and lays the points on a part."""
    points = some(points, 600)
    size = float(length(np.ptp(points, axis=0)))

    def fits(faces: Nominal, cloud: Array, radius: float = radius) -> bool:
        across = np.hypot(2.83 * faces.radius, np.ptp(faces.bounds)) + 4 * radius
        if not faces.height / 2 < length(np.ptp(cloud, axis=0)) < 1.5 * across:
            return False
        return Aligner(faces, "fit", radius).search(cloud)[1] >= LEAST_SHARE

    if way != "fit" and fits(nominal, points):
        yield "They fit it once they are moved. --align fit would work."
    for unit, factor in UNITS.items():
        if unit != "mm" and fits(nominal, points * factor):
            yield f"Their units are likely {unit}, since they fit when scaled by {factor:g}. --units {unit} would work."
    if fits(nominal, points / UNITS["in"]):
        yield "They are 25.4 times too large: check the units in the file's header and in --units."
    for name, other in others.items():
        if name != part.name and fits(Nominal(other.topology), points):
            yield f"They are of the wrong part: they fit the {name}. --part {name} would work."
    if fits(nominal, points * [1, -1, 1]):
        yield "They fit its mirror image: the part has the wrong hand, or the machine's axes are left-handed."
    feet = nominal.exact(placed := move(Aligner(nominal, "fit", 0.0).roughly(points, np.eye(4)), points))
    offset = float(np.median(np.sum((placed - feet.points) * feet.normals, axis=1)))
    if band(nominal) / 2 < abs(offset) < nominal.height and fits(nominal, points, abs(offset)):
        yield (
            f"They stand about {offset:.2f} mm off it: if they are a probe's centres, give its size as "
            "--probe-radius; if the part is only roughed out, give --stock."
        )
    yield (
        f"They span {' × '.join(f'{span:.4g}' for span in np.ptp(points, axis=0))} (a diagonal of {size:.4g}), and it "
        f"is Ø{2 * nominal.radius:.4g} × {np.ptp(nominal.bounds):.4g} mm. The likely cause is the wrong part or "
        "design; else other units, a missing --probe-radius, points on the fixture, or a few teeth out of place."
    )
