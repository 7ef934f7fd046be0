"""Size a whole gear coupling from its duty (docs/sizing.md)."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from geomgen.design.fit_keys import with_fits_as_text
from geomgen.design.keys import Allowance, Angle, Length, Number, Power, Size, Speed, Torque, about
from geomgen.design.material_keys import MaterialName
from geomgen.design.properties import Properties
from geomgen.design.remedies import Refusal, rounded
from geomgen.design.spelling import option
from geomgen.mechanisms.base import without_advice
from geomgen.mechanisms.coupling.assembly import sized
from geomgen.mechanisms.coupling.design import Coupling
from geomgen.mechanisms.coupling.hobbing import Hob
from geomgen.mechanisms.coupling.layout import Layout
from geomgen.mechanisms.coupling.wear import wear_limit, wear_pressure
from geomgen.mechanisms.coupling.whirling import whirling
from geomgen.mechanisms.endurance import root_limit
from geomgen.mechanisms.joints import LONGEST_KEY, key_verdict
from geomgen.mechanisms.power import nominal_torque
from geomgen.sizing.couplings import screen
from geomgen.sizing.couplings.mass import volume
from geomgen.sizing.duty import (
    USUAL_SAFETIES,
    Bore,
    Candidate,
    Column,
    Duty,
    DutyError,
    Keys,
    Safety,
    keyed_shafts,
    require_one_load,
)
from geomgen.standards.keys import METRIC_RANGE, metric_key
from geomgen.standards.series import modules

if TYPE_CHECKING:
    from geomgen.model import Model

HUB_OVER_BORE = 1.4  # the least that is usual round a keyway
_HUB_OVER_KEY = 1.05  # so that the shaft's keyway can be closed at both ends
_SHAFT_SHEAR = 45.0  # MPa, for a bore that is not given; one key then holds
_FINEST_MODULE = 0.5
_MOST_TILT = 3.0  # degrees in a mesh; beyond, the default crown points or undercuts the teeth
_FORMS = ("double", "flex-rigid", "spacer")
_COMMENTS = {
    "module": "mm; a standard one",
    "face_width": f"of each hub's teeth, mm; {screen.FACE_WIDTH} modules",
    "crown": "as a hob on an arc cuts it",
    "keyways": "one key would be crushed",
    "key_length": "mm; the usual one would be crushed",
    "hub_length": "mm; it holds the key",
}

Form = Annotated[Literal["double", "flex-rigid", "spacer"], BeforeValidator(lambda value: option(value, _FORMS))]


class CouplingDuty(Duty):
    """A coupling joins two keyed shafts."""

    kind: ClassVar = "coupling"
    _main_keys: ClassVar = ("torque", "speed", "bore", "misalignment", "form", "material")
    _key_groups: ClassVar = {"shafts": "form bore second_bore shaft_gap misalignment offset axial_displacement"}
    columns: ClassVar = (
        Column("module", "module", "g", "mm"),
        Column("teeth", "teeth"),
        Column("outer_diameter", "flange", "g", "mm"),
        Column("overall_length", "length", "g", "mm"),
        Column("keyways", "keys"),
        Column("contact_safety", "S_H", ".2f"),
        Column("root_safety", "S_F", ".2f"),
        Column("wear_safety", "wear", ".2f"),
        Column("safety", "safety", ".2f"),
        Column("mass", "mass", ".3g", "kg"),
    )
    easings: ClassVar = {
        "max_outer_diameter": "more",
        "max_length": "more",
        "bore": "more",
        "second_bore": "more",
        "shaft_gap": "more",
        "offset": "less",
        "misalignment": "less",
        "torque": "less",
        "power": "less",
        "speed": "less",
    }

    torque: Annotated[Torque | None, about("nominal torque; or give the power and the speed", 5000.0)] = None
    power: Annotated[Power | None, about("power; with the speed, it takes the place of the torque", 750.0)] = None
    speed: Annotated[Speed | None, about("speed of the shafts", 1500.0)] = None
    application_factor: Annotated[
        Number, Field(ge=1, le=100), about("service factor K_A of the machines, by which the torque is multiplied", 1.5)
    ] = 1.0
    misalignment: Annotated[Angle, Field(ge=0, le=2 * _MOST_TILT), about("angle between the shafts", 0.5)] = 0.5
    offset: Annotated[Allowance, about("distance between the shafts' axes", 0.5)] = 0.0
    axial_displacement: Annotated[Allowance, about("distance by which the shafts move apart", 1.0)] = 0.0
    bore: Annotated[
        Bore | None,
        about("diameter of the first shaft; by default that of a shaft which the torque stresses to 45 MPa", 90.0),
    ] = None
    second_bore: Annotated[
        Bore | None, about("diameter of the second shaft; by default the same as the first", 80.0)
    ] = None
    form: Annotated[Form, about("form of the coupling; a spacer bridges a long gap", "spacer")] = "double"
    shaft_gap: Annotated[Size | None, about("distance between the ends of the shafts", 250.0)] = None
    material: Annotated[
        MaterialName,
        about(
            "class or grade of material for the hubs, the sleeves and any spacer (docs/materials.md)",
            "42CrMo4 nitrided",
        ),
    ] = "42CrMo4"
    safety: Annotated[
        Safety | None,
        about("safety factor wanted everywhere except against wear; by default 1.2 on flanks and 1.5 elsewhere", 1.5),
    ] = None
    wear_safety: Annotated[
        Safety | None, about("safety factor wanted against wear by Dudley's rule; without it, wear does not count", 1.0)
    ] = None
    module: Annotated[
        Annotated[Length, Field(ge=_FINEST_MODULE, le=50)] | None,
        about("module of the teeth; by default the search tries the standard ones", 3.0),
    ] = None
    max_outer_diameter: Annotated[Size | None, about("greatest diameter of the flanges", 300.0)] = None
    max_length: Annotated[Size | None, about("greatest length over both hubs", 250.0)] = None

    @model_validator(mode="after")
    def _require_sense(self) -> Self:
        require_one_load(self.torque, self.power)
        if self.power and not self.speed:
            raise DutyError("speed", None, "a power needs it, to give the torque; an example is 1500")
        if self.offset and self.form == "flex-rigid":
            cause = "an offset needs two meshes, and a flex-rigid coupling has one"
            raise DutyError("offset", self.offset, cause, [{"form": "double"}, {"offset": None}])
        if not (self.steel.contact_limit and self.steel.bending_limit and self.steel.yield_strength):
            cause = "not all its limits are tabled; size the coupling in a steel, and give your limits in the design"
            raise DutyError("material", self.material, cause, [{"material": None}])
        if self.wear_safety and not wear_limit(self.steel):
            raise DutyError("wear_safety", self.wear_safety, "Dudley's rule is for steel", [{"wear_safety": None}])
        return self

    @cached_property
    def steel(self) -> Properties:
        """Every part that is made has this material, and is to have these safeties."""
        return Properties.of(self._strength_keys(), {})

    @property
    def peak_torque(self) -> float:
        return self.application_factor * (nominal_torque(self.torque, self.power, self.speed) or 0.0)

    @cached_property
    def bores(self) -> tuple[float, float]:
        usual = min(keyed_shafts(self.peak_torque, _SHAFT_SHEAR), default=METRIC_RANGE[1])
        first = self.bore or self.second_bore or float(usual)
        return first, self.second_bore or first

    def candidates(self) -> Iterator[Candidate]:
        if self._keying is None:
            return iter(())
        # With one module, more teeth always weigh more.
        each_module = map(self._with_module, [self.module] if self.module else modules(_FINEST_MODULE))
        return heapq.merge(*each_module, key=lambda candidate: candidate.figures["mass"])

    def figures(self, candidate: Candidate, model: Model) -> Keys | None:
        report = model.report
        if report.design["hub_diameter"] < HUB_OVER_BORE * max(self.bores):
            return None
        assert report.verdict.weakest is not None
        safeties = {
            key: min(report.values[key]) if key in report.values else None
            for key in ("contact_safety", "root_safety", "wear_safety")
        }
        return candidate.figures | safeties | {"safety": report.verdict.weakest.factor}

    def summary(self) -> str:
        load = f"{self.torque:g} N·m" if self.torque else f"{self.power:g} kW"
        load += f" at {self.speed:g} rpm" if self.speed else ""
        shafts = " and ".join(f"{bore:g}" for bore in dict.fromkeys(self.bores))
        offset = f" and {self.offset:g} mm" if self.offset else ""
        gap = f"{self.shaft_gap:g} mm apart and " if self.shaft_gap else ""
        return f"{load}, between shafts of {shafts} mm that are {gap}{self.misalignment:g}°{offset} out of line"

    def notes(self) -> Sequence[str]:
        steel = self.steel
        notes = [
            f"A {self.form} coupling of {self.material}, with an application factor of {self.application_factor:g}.",
            f"The safeties wanted are {steel.least_contact_safety:g} on the flanks, {steel.least_root_safety:g} in the "
            f"roots and {steel.least_static_safety:g} in the keys and bolts.",
        ]
        if not (self.bore or self.second_bore):
            notes.append(f"No bore is given, so it is that of a shaft twisted to {_SHAFT_SHEAR:g} MPa.")
        if not self.wear_safety:
            notes.append("Wear, by Dudley's rule for an endless life, is shown and not held to a safety.")
        if self.form == "double" and (self.shaft_gap or 0.0) > max(self.bores):
            notes.append('So long a gap makes the sleeves long and hard to cut. The form "spacer" is usual for it.')
        speeds = "critical speeds other than the spacer's," if self._is_whirling_checked else "critical speeds"
        return [*notes, f"The shafts, balance, {speeds} and reversing torques are not checked."]

    @property
    def _is_whirling_checked(self) -> bool:
        return self.form == "spacer" and self.speed is not None

    def design_keys(self, module: float, teeth: int) -> Keys:
        """Return the keys of the coupling of one size, with hubs and keys of the usual length."""
        keys: Keys = {"form": self.form, "module": module, "teeth": teeth, "face_width": screen.FACE_WIDTH * module}
        keys |= {"crown": "hobbed", "bore": self.bores[0]}
        keys |= {"second_bore": self.bores[1]} if len(set(with_fits_as_text(self.bores))) > 1 else {}
        keys |= {"keyways": 2} if self._keying and self._keying[0] == 2 else {}
        given = ("shaft_gap", "misalignment", "offset", "axial_displacement", "torque", "power", "speed")
        keys |= {key: getattr(self, key) for key in given if getattr(self, key)}
        return keys | {"application_factor": self.application_factor} | self._strength_keys()

    def _strength_keys(self) -> Keys:
        keys = {f"least_{place}_safety": self.safety or usual for place, usual in USUAL_SAFETIES.items()}
        return (
            {"material": self.material} | keys | ({"least_wear_safety": self.wear_safety} if self.wear_safety else {})
        )

    @cached_property
    def _keying(self) -> tuple[int, float] | None:
        """These are the fewest keys in each bore that hold, and their least length. None if even two do not."""
        for count in (1, 2):
            lengths = [self._least_key_length(bore, count) for bore in self.bores]
            if math.isfinite(longest := max(lengths)):
                return count, rounded(longest, 2 if longest < 100 else 3, math.ceil)
        return None

    def _least_key_length(self, bore: float, count: int) -> float:
        key, longest = metric_key(bore), LONGEST_KEY * bore
        assert key is not None
        (safety,) = key_verdict(
            "hub",
            self.steel,
            torque=self.peak_torque,
            diameter=bore,
            length=longest,
            width=key.width,
            depth=key.hub_depth,
            count=count,
        ).safeties
        return key.width + longest * safety.least / safety.factor if safety.ok else math.inf

    def _with_module(self, module: float) -> Iterator[Candidate]:
        for teeth in screen.TEETH:
            # The hub lies under the roots.
            if module * (teeth - 3) < HUB_OVER_BORE * max(self.bores):
                continue
            if module * teeth > (self.max_outer_diameter or math.inf):
                return
            try:
                keys, layout = self._laid_out(self.design_keys(module, teeth))
            except Refusal:
                continue  # this size cannot take the offset or the shaft gap
            lengths = layout.lengths
            length, diameter = 2 * lengths.hub_length + lengths.shaft_gap, lengths.flange.flange_diameter
            fits = diameter <= (self.max_outer_diameter or math.inf) and length <= (self.max_length or math.inf)
            if fits and layout.hub_diameter >= HUB_OVER_BORE * max(self.bores) and self._may_hold(layout):
                figures = {"module": module, "teeth": teeth, "outer_diameter": diameter, "overall_length": length}
                figures |= {"keyways": keys.get("keyways", 1), "mass": 1e-9 * self.steel.density * volume(layout)}
                yield Candidate(keys, figures, _COMMENTS)

    def _laid_out(self, keys: Keys) -> tuple[Keys, Layout]:
        """Return the keys with a hub that is long enough for its key, and the sizes that follow from them."""
        assert self._keying is not None
        with without_advice():
            rings, lengths = sized(Coupling(**keys))
            assert lengths is not None
            if lengths.usual_key_length(lengths.hub_length) < (key_length := self._keying[1]):
                keys = keys | {"key_length": key_length}
                if (hub_length := math.ceil(_HUB_OVER_KEY * key_length)) > lengths.hub_length:
                    keys["hub_length"] = hub_length
                    rings, lengths = sized(Coupling(**keys))
        assert lengths is not None
        end = np.asarray(rings.keys.face_width / 2)
        deepest_root = float(Hob(rings.nominal, rings.hob_path_radius).root_radius(end))
        return keys, Layout(lengths, deepest_root, rings.usual_sleeve_tip)

    def _may_hold(self, layout: Layout) -> bool:
        """Return False for a coupling that is sure to fail, without solving its contact."""
        rings, steel = layout.lengths.rings, self.steel
        keys, modulus = rings.keys, steel.elastic.elastic_modulus
        tilt = keys._shafts.greatest_tilt(layout.lengths.span)
        if tilt > math.radians(_MOST_TILT) + 1e-12:
            return False
        if self._is_whirling_checked and not whirling(layout, steel, self.speed or 0.0).ok:
            return False
        sizes = {"module": keys.module, "hob_path_radius": rings.hob_path_radius, "torque": self.peak_torque}
        terms = screen.terms(**sizes, teeth=keys.teeth, tilt=tilt, elastic_modulus=modulus)
        cases = [
            (screen.PRESSURE.lower_bound(terms, modulus), steel.contact_limit, steel.least_contact_safety),
            (screen.SLEEVE_ROOT.lower_bound(terms, modulus), root_limit(steel, keys.module), steel.least_root_safety),
        ]
        if self.wear_safety:
            crown = Hob(rings.nominal, rings.hob_path_radius).crown()
            pressure = wear_pressure(
                tangential_force=1000 * self.peak_torque / (rings.nominal.radius * keys.teeth),
                height=rings.nominal.full_tip_radius - rings.usual_sleeve_tip,
                face_width=keys.face_width,
                end_drop=float(crown.drop(np.asarray(keys.face_width / 2))),
                material=steel.elastic,
            )
            cases.append((pressure, wear_limit(steel), self.wear_safety))
        return all(stress * least <= (limit or 0.0) for stress, limit, least in cases)


DUTY = CouplingDuty
