"""The keys of a planetary set."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import (
    Angle,
    Auto,
    Backlash,
    HelixAngle,
    Herringbone,
    Size,
    ToothCount,
    about,
)
from geomgen.design.material_keys import Unstated
from geomgen.design.remedies import Refusal, Search
from geomgen.design.solution import Solution
from geomgen.mechanisms.endurance import REVERSED_BENDING
from geomgen.mechanisms.involute.backlash import require_play, with_distance_tolerance
from geomgen.mechanisms.involute.keys import DistanceTolerance
from geomgen.mechanisms.involute.manufacturing import manufacturing
from geomgen.mechanisms.involute.mesh import Mesh
from geomgen.mechanisms.involute.pairing import Running
from geomgen.mechanisms.involute.rating_keys import USUAL_SPEED, MeanStressFactor, RatedDesign, stated
from geomgen.mechanisms.involute.ring_shift import blame_ring_sign
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.mechanisms.involute.wheel import Finish, Wheel
from geomgen.mechanisms.planetary import coaxial, free_shifts, keys
from geomgen.mechanisms.planetary.carrier import Carrier, planet_bore
from geomgen.mechanisms.planetary.duty import Duty
from geomgen.mechanisms.planetary.gears import GEARS, Neighbours, cut_gears, on_the
from geomgen.mechanisms.planetary.kinematics import Train
from geomgen.mechanisms.planetary.nearest import SetSearch, Surroundings
from geomgen.mechanisms.planetary.planetary_set import PlanetarySet
from geomgen.mechanisms.planetary.proportions import Proportions, neighbour_gap
from geomgen.mechanisms.planetary.results import results
from geomgen.mechanisms.planetary.transmission import transmission

WorkingAngle = Annotated[Angle, Field(ge=5, lt=90)]


class Planetary(RatedDesign):
    """A sun, planets on a carrier, and a ring. The input is the sun, or the ring where the sun is held."""

    kind: ClassVar[str] = "planetary"
    _noun: ClassVar[str] = "planetary set"
    _main_keys: ClassVar = ("module", "sun", "planet", "ring", "planets", "face_width", "torque", "material")
    _key_groups: ClassVar = {
        "teeth": "sun planet ring",
        "arrangement": "planets spacing held neighbour_gap ring_mesh_pressure_angle center_distance*",
        "carrier": "carrier_*",
    }
    _gear_names: ClassVar[tuple[str, ...]] = GEARS
    _toleranced = _own_racks = GEARS

    sun: Annotated[ToothCount, about("number of teeth of the sun", 21)]
    planet: Annotated[ToothCount, about("number of teeth of a planet", 31)]
    ring: Annotated[ToothCount, about("number of teeth of the ring", 84)]
    planets: keys.Planets
    face_width: Annotated[Size, about("face width of all the gears", 20.0)]
    spacing: Annotated[
        Literal["even", "uneven"],
        about("spacing of the planets; uneven puts each at the nearest angle at which it meshes", "uneven"),
    ] = "even"
    helix_angle: HelixAngle = 0.0
    herringbone: Herringbone = False
    held: keys.HeldMember = "ring"
    speed: keys.InputSpeed = Unstated(USUAL_SPEED)
    torque: keys.InputTorque = None
    mesh_load_factor: keys.MeshLoadFactor = Unstated(1.0)
    mean_stress_factor: Annotated[
        MeanStressFactor, about("mean stress factor Y_M of the planets, whose teeth are bent both ways", 0.65)
    ] = REVERSED_BENDING
    rotation: keys.InputRotation = Unstated(0.0)
    ring_mesh_pressure_angle: Annotated[
        Auto[WorkingAngle],
        about("transverse working pressure angle of the ring's mesh; it fixes the centre distance", 20.0),
    ] = None
    center_distance: Annotated[
        Auto[Size],
        about("distance from the sun's axis to a planet's; by default it follows from the teeth and shifts", 53.0),
    ] = None
    center_distance_tolerance: DistanceTolerance = None
    sun_shift: keys.SunShift = None
    planet_shift: keys.PlanetShift = None
    ring_shift: keys.RingShift = None
    backlash: Backlash = 0.0
    neighbour_gap: keys.NeighbourGap = None
    sun_tip_diameter: Annotated[
        Auto[Size], about("tip diameter of the sun; by default shortened only as needed", 46.8)
    ] = None
    planet_tip_diameter: Annotated[
        Auto[Size], about("tip diameter of the planet; by default shortened only as needed", 66.8)
    ] = None
    ring_tip_diameter: Annotated[
        Auto[Size], about("tip diameter of the ring; by default shortened only as needed", 165.6)
    ] = None
    crowning: keys.Crowning = 0.0
    tip_relief: keys.TipRelief = 0.0
    sun_bore: keys.SunBore = 0.0
    sun_keyway: keys.Keyed = False
    planet_bore: Annotated[
        Auto[Size],
        Fits("bore", ("planet",)),
        about("bore diameter of a planet; by default half its root diameter, or less on a small planet", 25.0),
    ] = None
    carrier_pin_diameter: keys.PinDiameter = None
    carrier_thickness: keys.CarrierThickness = None
    carrier_bore: keys.CarrierBore = None
    carrier_keyway: keys.Keyed = False

    def _solve(self) -> Solution:
        gear_set = self._gear_set()
        gears, distance = gear_set.gears, gear_set.neighbours.center_distance
        worked_out: dict[str, Any] = {
            "center_distance": distance,
            "ring_mesh_pressure_angle": round(math.degrees(gear_set.ring_mesh.mesh.working_angle), 10),
            "neighbour_gap": self._gap,
            "planet_bore": gears["planet"].bore.diameter,
        } | self._duty_keys()
        for name, gear in gears.items():
            worked_out |= {f"{name}_shift": gear.toothing.shift, f"{name}_tip_diameter": 2 * gear.tip.radius}
        return Solution(
            parts={name: gear.body() for name, gear in gears.items()} | {"carrier": gear_set.carrier.body()},
            motion=lambda turn: gear_set.train.placements(self.held, turn, distance),
            figures=gear_set.figures(),
            checks=gear_set.checks(),
            worked_out=self._rack_keys() | worked_out | gears["ring"].ring_keys() | gear_set.carrier.worked_out(),
            manufacturing=lambda: (
                {name: manufacturing(gear, *gear_set.meshes.values()) for name, gear in gears.items()}
                | {"carrier": gear_set.carrier.manufacturing()}
            ),
            results=results(gear_set, math.radians(self.rotation)),
            verdict=gear_set.verdict(),
            torques=gear_set.part_torques(),
            transmission=lambda: transmission(gear_set),
        )

    def _duty(self) -> Duty:
        """Return the duty, which holds for a set of any size."""
        members = {name: self._member(name) for name in GEARS}
        members["planet"] = replace(members["planet"], mean_stress_factor=self.mean_stress_factor)
        return Duty(
            held=self.held,
            speed=self._speed,
            torque=self._input_torque(),
            conditions=self._conditions(),
            members=members,
            mesh_load_factor=stated(self.mesh_load_factor),
        )

    @property
    def _train(self) -> Train:
        return Train(self.sun, self.planet, self.ring, self.planets)

    @property
    def _gap(self) -> float:
        return self.neighbour_gap or float(neighbour_gap(self.module))

    def _gear_set(self) -> PlanetarySet:
        """Return the set with its default shifts or, where those do not build, with others in the freedoms left."""
        self._require_counts()
        duty = self._duty()
        gears = self._unshifted_gears()
        fixed = coaxial.FixedKeys(
            center_distance=self.center_distance,
            ring_mesh_pressure_angle=self.ring_mesh_pressure_angle,
            sun_shift=self.sun_shift,
            planet_shift=self.planet_shift,
            ring_shift=self.ring_shift,
        )
        coaxial.require_room(gears, fixed)
        try:
            return self._cut_set(gears, fixed, duty)
        except Refusal as refusal:
            shifts_to_blame = any(f"{name}_shift" in refusal.ladders for name in GEARS)
            if shifts_to_blame and (found := self._with_other_shifts(gears, fixed, duty)):
                return replace(found, default_fault=refusal.cause)

            def ring_shift_from(trial: float | None) -> float:
                return self._cut_set(gears, replace(fixed, ring_shift=trial), duty).gears["ring"].toothing.shift

            raise blame_ring_sign(refusal, key="ring_shift", given=self.ring_shift, solve=ring_shift_from) from None

    def _unshifted_gears(self) -> coaxial.Gears:
        helix = math.radians(self.helix_angle)
        racks = self._racks(ring="ring")
        sun = Toothing(self.module, self.sun, racks[0], helix_angle=helix, thinning=self.backlash / 2)
        planet = replace(sun, teeth=self.planet, rack=racks[1], helix_angle=-helix)
        return sun, planet, replace(planet, teeth=self.ring, rack=racks[2], internal=True)

    def _meshes(self, unshifted: coaxial.Gears, fixed: coaxial.FixedKeys) -> tuple[Mesh, Mesh]:
        """Return the sun's mesh and the ring's, of gears with their own thickness and tolerances."""
        inner, outer = coaxial.meshes(unshifted, fixed)
        gears = []
        for name, toothing in zip(GEARS, (inner.pinion, inner.wheel, outer.wheel), strict=True):
            with on_the(name):
                gears.append(self._with_tolerances(name, toothing))
        inner, outer = Mesh(gears[0], gears[1], inner.center_distance), Mesh(gears[1], gears[2], inner.center_distance)
        require_play(inner)
        require_play(outer)
        tolerance = self.center_distance_tolerance
        return with_distance_tolerance(inner, tolerance), with_distance_tolerance(outer, tolerance)

    def _with_other_shifts(self, gears: coaxial.Gears, fixed: coaxial.FixedKeys, duty: Duty) -> PlanetarySet | None:
        """Return the first set, of those that the free shifts allow, that builds and runs smoothly."""
        candidates = free_shifts.alternatives(
            gears,
            fixed,
            planets=self._train.crowding,
            gap=self._gap,
            tip_drop=self.crowning + self.tip_relief,
            overlap_ratio=gears[0].overlap_ratio(self._finish.helix_width),
        )
        for candidate in candidates:
            with suppress(Refusal):
                if (gear_set := self._cut_set(gears, candidate, duty)).runs_smoothly:
                    return gear_set
        return None

    def _cut_set(self, unshifted: coaxial.Gears, fixed: coaxial.FixedKeys, duty: Duty) -> PlanetarySet:
        """Return the set with the default shifts in any freedom that `fixed` leaves."""
        sun_mesh, ring_mesh = self._meshes(unshifted, fixed)
        neighbours = Neighbours(self._train.pin_angles, sun_mesh.center_distance, self._gap)
        tips = {name: getattr(self, f"{name}_tip_diameter") for name in GEARS}
        cuts = cut_gears(sun_mesh, ring_mesh, neighbours=neighbours, given=tips, shaper=self._shaper_keys())

        _, planet_tip = cuts["planet"]
        bore = self.planet_bore or planet_bore(ring_mesh.pinion.root_radius, planet_tip.radius)
        finishes = {
            "sun": replace(self._finish, bore=self.sun_bore, keyway=self.sun_keyway).with_table(
                self._part_table("sun")
            ),
            "planet": replace(self._finish, bore=bore).with_table(self._part_table("planet")),
            "ring": replace(self._finish, crowning=0.0, outer_diameter=self.outer_diameter).with_table(
                self._part_table("ring")
            ),
        }
        gears = {}
        for name in GEARS:
            with on_the(name):
                gears[name] = Wheel(*cuts[name], finishes[name])
        with on_the("sun"):
            sun_running = Running(sun_mesh, gears["sun"], gears["planet"])
        with on_the("ring"):
            ring_running = Running(ring_mesh, gears["planet"], gears["ring"])
        return PlanetarySet(
            train=self._train,
            sun_mesh=sun_running,
            ring_mesh=ring_running,
            neighbours=neighbours,
            carrier=Carrier(
                gears["planet"], neighbours.angles, sun_mesh.center_distance, keys.carrier_keys(dict(self))
            ),
            duty=duty,
        )

    @property
    def _finish(self) -> Finish:
        """The keys of the finish that the three gears share."""
        return Finish(self.face_width, herringbone=self.herringbone, crowning=self.crowning, tip_relief=self.tip_relief)

    def _require_counts(self) -> None:
        if self.ring <= max(self.sun, self.planet):
            raise Refusal(
                "the coaxiality condition fails: the ring must have room for the sun and two planets",
                ring=[self.sun + 2 * self.planet],
                sun=[],
            )
        if self.spacing == "even" and (total := self.sun + self.ring) % self.planets:
            raise keys.assembly_refusal(total, self.planets)

    def _search(self) -> Search:
        plain = super()._search()
        search = SetSearch(plain.values, plain.defaults, plain.examples, plain.solve)
        with suppress(Refusal):  # with no rack, the tooth counts are not the fault
            form = Proportions(self._rack(), math.radians(self.helix_angle))
            search.surroundings = Surroundings(self._train, form, self._gap / self.module)
        return search
