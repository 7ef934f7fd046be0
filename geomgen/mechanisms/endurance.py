"""The endurance limits of teeth that ISO 6336 does not rate, such as conical and Novikov teeth. Stresses are in MPa.

The standard's limits are taken for an unlimited life. Its factors for oil, speed, roughness and notches are 1.
"""

from typing import Annotated

from pydantic import Field

from geomgen.design.keys import Number, about
from geomgen.design.properties import Properties
from geomgen.design.remedies import Refusal
from geomgen.design.solution import Figure
from geomgen.mechanisms.joints import unrated
from geomgen.report import Safety, Verdict

ApplicationFactor = Annotated[
    Number, Field(ge=1, le=100), about("application factor K_A; it multiplies the torque in the safety factors", 1.25)
]

REVERSED_BENDING = 0.7  # Y_M of teeth that take the whole load on each flank in turn
_TEST_GEAR_FACTOR = 2.0  # Y_ST of ISO 6336-3


def require_torque(torque: float | None, application_factor: float) -> None:
    if torque is None and application_factor != 1:
        raise Refusal("a load factor needs a torque to act on", application_factor=[1.0], torque=[100.0])


def root_limit(properties: Properties, module: float) -> float | None:
    """Return the stress that a root bears for ever. The size factor Y_X is that of case-hardened steel."""
    if properties.bending_limit is None:
        return None
    return _TEST_GEAR_FACTOR * properties.bending_limit * min(max(1.05 - 0.01 * module, 0.8), 1.0)


def flank_verdict(part: str, properties: Properties, pressure: float) -> Verdict:
    """Rate the peak pressure of a point contact."""
    if properties.contact_limit is None:
        return unrated(part, properties, "flank", "contact_limit")
    least = properties.least_contact_safety
    return Verdict(
        safeties=(Safety(part, "flank", pressure, properties.contact_limit, least, "Hertz's peak against σ_Hlim"),),
        assumed=("a point contact bears the pressure of a line contact, σ_Hlim, for an unlimited life",),
        unchecked=("dynamic loads, scuffing and wear",),
    )


def root_verdict(part: str, properties: Properties, stress: float | None, module: float) -> Verdict:
    """Rate the greatest tension in a root. It need not be known of a part that has no limit."""
    if (limit := root_limit(properties, module)) is None or stress is None:
        return unrated(part, properties, "root", "bending_limit")
    return Verdict(
        safeties=(Safety(part, "root", stress, limit, properties.least_root_safety, "elastic tooth against 2 σ_Flim"),),
        assumed=("the roots are bent one way only, for an unlimited life",),
    )


def load_remarks(application_factor: float) -> Verdict:
    return Verdict(assumed=(f"the application factor is {application_factor:g}",))


def safety_figures(verdict: Verdict, parts: tuple[str, ...]) -> dict[str, Figure]:
    """Return the factors of the flanks and of the roots as values, by part."""
    figures = {}
    for key, place in (("contact_safety", "flank"), ("root_safety", "root")):
        if factors := {each.part: each.factor for each in verdict.safeties if each.place == place}:
            figures[key] = Figure([factors.get(name) for name in parts], "", parts)
    return figures
