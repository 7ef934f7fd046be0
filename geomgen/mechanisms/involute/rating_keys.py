"""The keys that give a pair or a planetary set its duty (docs/rating.md)."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator

from geomgen.analysis.iso6336_load import HelixModification
from geomgen.design.keys import Auto, Hours, Labels, Number, OilTemperature, Power, Speed, Torque, Viscosity, about
from geomgen.design.material_keys import Unstated
from geomgen.design.remedies import Refusal
from geomgen.design.solution import Figure
from geomgen.design.spelling import is_auto, key_name
from geomgen.design.units import KILOWATTS
from geomgen.mechanisms.involute.keys import CutGears
from geomgen.mechanisms.involute.mesh_duty import Conditions, Level, Member
from geomgen.mechanisms.power import nominal_torque

USUAL_SPEED = 1000.0  # rpm
_MOST_LEVELS = 200


def _one_unless_stated(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    return Unstated(1.0) if is_auto(value) else validate(value)


def _level(value: object) -> object:
    """Let a level of a spectrum be a table or a list, with or without its speed."""
    if isinstance(value, Mapping):
        keys = {"speed_factor": 1.0} | {key_name(str(key)): each for key, each in value.items()}
        if keys.keys() == set(Level._fields):
            return tuple(keys[name] for name in Level._fields)
    elif isinstance(value, list | tuple) and len(value) in (2, 3):
        return (*value, 1.0)[:3]
    raise ValueError("each level must be [share, torque_factor, speed_factor], or a table with those keys")


def _loading(levels: tuple[tuple[float, float, float], ...]) -> tuple[tuple[float, float, float], ...]:
    for share, torque, speed in levels:
        if share <= 0:
            raise ValueError("each level needs a share of the life above 0")
        if min(torque, speed) < 0:
            raise ValueError("a level cannot run backwards; give its size, and a mean_stress_factor for the reversal")
        if max(torque, speed) > 20:
            raise ValueError("a level multiplies the design's torque and speed, by 20 at most; it is not in N·m or rpm")
        if torque and not speed:
            raise ValueError("a level with a torque needs a speed; a torque that is held is a slow, short level")
    if levels and not any(torque for _, torque, _ in levels):
        raise ValueError("no level has a torque")
    return levels


LoadFactor = Annotated[Number, Field(ge=1, le=100)]
# It reads as 1 unless it is stated, and is worked out for a design that names a material.
WorkedOutFactor = Annotated[LoadFactor, WrapValidator(_one_unless_stated)]
MeanStressFactor = Annotated[Number, Field(ge=0.1, le=1)]
Spectrum = Annotated[
    tuple[Annotated[tuple[Number, Number, Number], BeforeValidator(_level)], ...],
    Field(max_length=_MOST_LEVELS),
    AfterValidator(_loading),
    Labels(Level._fields),
]


def power_figures(torque: float, speed: float, efficiency: float) -> dict[str, Figure]:
    """Return what a drive takes and loses, for the torque in N·m and the speed in rpm of its input."""
    power = torque * speed * KILOWATTS
    return {
        "input_power": Figure(power, "kW"),
        "power_loss": Figure(power * (1 - efficiency), "kW"),
        "efficiency": Figure(efficiency),
    }


def stated(factor: float) -> float | None:
    """Return a load factor that the design states, or else None."""
    return None if isinstance(factor, Unstated) else factor


class RatedDesign(CutGears):
    """A design whose meshes are rated after ISO 6336."""

    _gear_names: ClassVar[tuple[str, ...]]

    torque: Annotated[
        Auto[Torque], about("nominal torque on the pinion; without a torque or a power, nothing is rated", 100.0)
    ] = None
    power: Annotated[Auto[Power], about("input power; with the speed, it replaces the torque", 15.0)] = None
    speed: Annotated[Auto[Speed], about("speed of the pinion; the rating assumes 1000 rpm without it", 1500.0)] = None
    life: Annotated[Hours, about("required life", 20000.0)] = Conditions.life
    load_spectrum: Annotated[
        Spectrum,
        about(
            "load levels, each as [share of the life, torque factor, speed factor]",
            [[90.0, 1.0, 1.0], [10.0, 1.5, 0.5]],
        ),
    ] = ()
    oil_viscosity: Annotated[
        Viscosity, Field(ge=2), about('viscosity of the oil at 40 °C; a grade such as "VG 320" may be given', 320.0)
    ] = Conditions.oil_viscosity
    oil_temperature: Annotated[
        OilTemperature, about("operating temperature of the oil; it affects only the friction", 60.0)
    ] = Conditions.oil_temperature
    friction: Annotated[
        Auto[Annotated[Number, Field(ge=0, le=1)]],
        about("coefficient of friction between the flanks; by default Niemann's for mineral oil, up to 0.2", 0.05),
    ] = None
    pitting_allowed: Annotated[
        bool, about("some pitting is acceptable by the end of the life, so Z_NT takes the higher curve", True)
    ] = False
    best_conditions: Annotated[
        bool, about("Z_NT and Y_NT stay at 1 beyond the endurance limit, rather than fall to 0.85 at 10¹⁰ cycles", True)
    ] = False
    application_factor: Annotated[
        LoadFactor, about("application factor K_A, for shocks from the driving and the driven machine", 1.25)
    ] = 1.0
    dynamic_factor: Annotated[
        WorkedOutFactor, about("dynamic factor K_v; with a material, it is worked out unless you give it", 1.05)
    ] = Unstated(1.0)
    face_load_factor: Annotated[
        WorkedOutFactor,
        about(
            "face load factor K_Hβ, from which K_Fβ follows; with a material, it is worked out unless you give it", 1.2
        ),
    ] = Unstated(1.0)
    transverse_load_factor: Annotated[
        WorkedOutFactor,
        about("transverse load factors K_Hα and K_Fα; with a material, they are worked out unless you give this", 1.1),
    ] = Unstated(1.0)
    modification_factor: Annotated[
        Auto[LoadFactor],
        about(
            "f_ZCa of helical teeth; by default 1.2, or 1.07 with crowning and tip relief; give 1 if optimised", 1.07
        ),
    ] = None
    helix_modification: Annotated[
        Auto[HelixModification],
        about("lead modification that K_Hβ assumes; by default it follows from the crowning", "end-relief"),
    ] = None
    verified_pattern: Annotated[
        bool, about("a favourable contact pattern is verified at assembly, which K_Hβ allows for", True)
    ] = False
    optimum_relief: Annotated[
        bool, about("the tip relief suits the load, which halves the deviation in K_Hα", True)
    ] = False

    @property
    def _speed(self) -> float:
        """The input turns at this speed, in rpm."""
        return float(self.speed or USUAL_SPEED)

    @property
    def _speed_is_stated(self) -> bool:
        return self.speed is not None and not isinstance(self.speed, Unstated)

    @property
    def _names_material(self) -> bool:
        return any(self.parts.get(name, {}).get("material") or self.material for name in self._gear_names)

    def _input_torque(self) -> float | None:
        """Return the nominal torque in N·m, as it is given or from the power. Without one, nothing is rated."""
        return nominal_torque(self.torque, self.power, self._speed if self._speed_is_stated else None)

    def _conditions(self) -> Conditions:
        """Return what all the meshes share. It refuses factors that would have nothing to act on."""
        if self.torque is None and self.power is None:
            for key, field in type(self).model_fields.items():
                if key.endswith(("_factor", "_spectrum")) and getattr(self, key) != field.default:
                    what = "spectrum" if key == "load_spectrum" else "factor"
                    raise Refusal(f"a load {what} needs a torque to act on", **{key: [field.default]}, torque=[100.0])
        if self.modification_factor is not None and not getattr(self, "helix_angle", 0):
            raise Refusal("only helical teeth have this factor", modification_factor=[None])
        return Conditions(
            application_factor=self.application_factor,
            dynamic_factor=stated(self.dynamic_factor),
            face_load_factor=stated(self.face_load_factor),
            transverse_load_factor=stated(self.transverse_load_factor),
            modification_factor=self.modification_factor,
            works_out_factors=self._names_material,
            knows_speed=self._speed_is_stated,
            rates_friction=self._names_material or self.speed is not None or self.friction is not None,
            life=self.life,
            spectrum=tuple(Level(*level) for level in self.load_spectrum),
            oil_viscosity=self.oil_viscosity,
            oil_temperature=self.oil_temperature,
            friction=self.friction,
            pitting_allowed=self.pitting_allowed,
            best_conditions=self.best_conditions,
            helix_modification=self.helix_modification,
            verified_pattern=self.verified_pattern,
            optimum_relief=self.optimum_relief,
        )

    def _member(self, name: str, **keys: Any) -> Member:
        """Return one gear as its rating needs it. The `keys` are further fields of `Member`."""
        table = self.parts.get(name, {})
        diameters: Sequence[float | None] = table.get("web_diameters") or [None]
        return Member(
            name, self._properties(name), web_thickness=table.get("web_thickness"), web_diameter=diameters[-1], **keys
        )

    def _duty_keys(self) -> dict[str, Any]:
        """Return the duty's keys for a report. What is worked out anew for each mesh and each load stays "auto"."""
        free = {key: None for key, value in self if key.endswith("_factor") and isinstance(value, Unstated)}
        return {"torque": self._input_torque()} | (free if self._names_material else {})
