"""`geomgen.identify`, and the same search for the command."""

import math
import warnings
from collections.abc import Sequence
from typing import Literal

from geomgen.blas import one_blas_thread
from geomgen.identification.contradictions import contradiction, suspicion
from geomgen.identification.fitting import Fit, log_sum, ranked_fits
from geomgen.identification.match import Match, gear_keys
from geomgen.identification.measurements import Measurements
from geomgen.identification.separating import telling_apart
from geomgen.mechanisms.base import failure
from geomgen.mechanisms.gear.design import Gear
from geomgen.progress import task

_RIVAL = 0.02  # the probability from which a further row is worth ruling out
_SPARE_TRIES = 20  # cutters beyond the rows asked for, since some give gears that cannot be made

Size = float | str


def identify(
    *,
    teeth: int,
    tip_diameter: Size,
    across_tips: bool = False,
    internal: bool = False,
    span: Size | Sequence[Size] = (),
    span_teeth: int | Sequence[int] = (),
    over_pins: Size | Sequence[Size] = (),
    between_pins: Size | Sequence[Size] = (),
    pin_diameter: Size | Sequence[Size] = (),
    root_diameter: Size | None = None,
    tip_helix: Size | None = None,
    mate_teeth: int | None = None,
    mate_tip_diameter: Size | None = None,
    mate_internal: bool = False,
    center_distance: Size | None = None,
    precision: Size | None = None,
    angle_precision: Size | None = None,
    system: Literal["metric", "inch"] | None = None,
    module: Size | None = None,
    diametral_pitch: float | None = None,
    pressure_angle: Size | None = None,
    helix_angle: Size | None = None,
    face_width: Size | None = None,
    bore: Size | None = None,
    rows: int | None = None,
) -> list[Match]:
    """Return the standard gears that have these measurements, the likeliest first.

    Numbers are mm and degrees, and text may carry a unit. A warning names a measurement that is likely to be wrong.

    Args:
        teeth: The number of teeth.
        tip_diameter: That of the circle through the tips.
        across_tips: The tip size is a caliper's reading, which on an odd count of teeth is less than the diameter.
        internal: The gear is a ring.
        span: One or more spans; in a ring, across spaces.
        span_teeth: The count of teeth for each span.
        over_pins: One or more sizes over two pins, or on helical teeth two balls.
        between_pins: The same in a ring.
        pin_diameter: One for all those sizes, or one for each.
        root_diameter: That of the circle through the roots.
        tip_helix: The helix angle on the tips; positive is right-handed.
        mate_teeth: The number of teeth of the gear that it runs with.
        mate_tip_diameter: The mate's tip diameter.
        mate_internal: The mate is a ring.
        center_distance: That between the two axes.
        precision: The standard deviation of a measured length; by default 0.02 mm.
        angle_precision: That of `tip_helix`; by default 0.5°.
        system: Try only metric cutters, or only inch ones.
        module: The module, if it is known. It need not be a standard one.
        diametral_pitch: The same, in teeth to the inch.
        pressure_angle: The normal pressure angle, if it is known.
        helix_angle: The helix angle on the reference circle, if it is known.
        face_width: It goes into the design; by default 10 modules.
        bore: It goes into the design.
        rows: How many gears to return; by default 5.

    Raises:
        DesignError: if an argument is wrong, or the measurements contradict each other. It then names them.
    """
    measured = Measurements.checked(locals())
    with one_blas_thread():
        return matches_for(measured)


def matches_for(measured: Measurements) -> list[Match]:
    """Return at least one match, or raise DesignError."""
    with task("Fitting gears to the measurements"):
        fits = ranked_fits(measured, measured.readings)
    if not any(fit.is_plausible for fit in fits):
        raise contradiction(measured)
    matches: dict[Fit, Match] = {}
    refused: dict[Fit, str] = {}
    # Rows that miss the measurements follow all that fit them.
    for fit in sorted(fits, key=lambda fit: not fit.is_plausible)[: measured.rows + _SPARE_TRIES]:
        keys = gear_keys(fit)
        if cause := failure(Gear, keys | {"bore": 0}):
            refused[fit] = cause
        elif not (measured.bore and matches and failure(Gear, keys)):
            matches[fit] = Match(fit)
        if len(matches) == measured.rows:
            break
    first, unmade = next(iter(matches), None), next(iter(refused), None)
    if first is None or not first.is_plausible:
        assert unmade
        raise contradiction(measured, f"They would fit {unmade.cutter}, but that cannot be made: {refused[unmade]}.")
    if measured.bore:
        matches[first].design.build()  # it refuses a bore that is too large, with one that would do
    if unmade and unmade.is_plausible and unmade.log_likelihood > first.log_likelihood:
        doubt = f"the sizes fit {unmade.cutter} better, but that gear cannot be made: {refused[unmade]}"
        warnings.warn(doubt, stacklevel=3)
    possible = [fit for fit in fits if fit not in refused]
    if suspect := suspicion(measured, possible):
        warnings.warn(suspect, stacklevel=3)
    total = log_sum(possible)
    for row, (fit, match) in enumerate(matches.items(), 1):
        probability = math.exp(fit.log_likelihood - total)
        is_rival = row > 1 and probability >= _RIVAL
        match.figures |= {
            "probability": probability,
            "tell_apart": telling_apart(first, fit, row) if is_rival else None,
        }
    return list(matches.values())
