"""Which faces make up each tooth or thread, so that the page can show one alone."""

import math

import numpy as np

from geomgen.geometry.arrays import Array, Indices, length, move
from geomgen.geometry.patches import Patch, Role
from geomgen.geometry.threads import Thread
from geomgen.geometry.toothed_thread import ToothedThread
from geomgen.view.skins import Face, Skin

_FEATURE_STEP = 100_000  # more than any feature has teeth
_ON_RIDGE = (Role.FLANK, Role.TIP, Role.FILLET)


def tooth_labels(face: Face, skin: Skin) -> Indices:
    """Return a label for each copy of a face. It is 0 off the teeth, and a whole thread has one label."""
    patch = face.patch
    if patch.numbers is None:
        numbers = np.full(len(patch.copies), _thread(patch) is not None and patch.role in _ON_RIDGE, dtype=np.intp)
    else:
        numbers = (patch.numbers + 1) * (patch.role not in (Role.ROOT, Role.SPLINE))
    if not (skin.flanks and numbers.any()):
        return 0 * numbers
    features = [id(flank.patch.feature) for flank in skin.flanks]
    if id(patch.feature) in features:
        owner = id(patch.feature)
    else:
        # A tip or a chamfer that was turned belongs to the blank, and goes with the nearest flank.
        point = move(patch.copies[0], face.points[:1])
        distances = [length(move(each.patch.copies, each.points) - point).min() for each in skin.flanks]
        owner = features[np.argmin(distances)]
    return np.where(numbers > 0, numbers + _FEATURE_STEP * features.index(owner), 0)


def one_turn(patch: Patch, point: Array, normal: Array) -> tuple[float, float, float, float] | None:
    """Return the turn of a thread's ridge whose flank has this point in its middle, or None if it is no thread.

    That is the z of the ridge's middle there, the point's angle, the rise for each radian, and the pitch.
    """
    if patch.numbers is not None or (thread := _thread(patch)) is None:
        return None
    angle = math.atan2(point[1], point[0])
    ridge = thread.rise * angle + thread.internal * thread.pitch / 2
    # The ridge lies behind the flank, within half a pitch.
    behind = point[2] - math.copysign(thread.pitch / 4, normal[2])
    return ridge + round((behind - ridge) / thread.pitch) * thread.pitch, angle, thread.rise, thread.pitch


def _thread(patch: Patch) -> Thread | None:
    feature = patch.feature
    return feature.thread if isinstance(feature, ToothedThread) else feature if isinstance(feature, Thread) else None
