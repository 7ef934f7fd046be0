"""The keys of a planetary set with stepped planets."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Angle, Auto, Backlash, HelixAngle, Module, Size, ToothCount, about
from geomgen.design.material_keys import Unstated
from geomgen.design.properties import Properties
from geomgen.design.remedies import Refusal, auto, less
from geomgen.design.solution import Solution
from geomgen.design.tooth_keys import GaugeKeys
from geomgen.mechanisms.endurance import REVERSED_BENDING
from geomgen.mechanisms.involute.backlash import require_play, with_distance_tolerance
from geomgen.mechanisms.involute.cutting import Cut
from geomgen.mechanisms.involute.keys import DistanceTolerance
from geomgen.mechanisms.involute.mesh import Mesh
from geomgen.mechanisms.involute.own_racks import rack_for, rack_keys, require_tools
from geomgen.mechanisms.involute.pairing import Running
from geomgen.mechanisms.involute.rating_keys import USUAL_SPEED, MeanStressFactor, RatedDesign, stated
from geomgen.mechanisms.involute.tips import Tip
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.mechanisms.involute.wheel import Finish, Wheel
from geomgen.mechanisms.planetary import keys
from geomgen.mechanisms.planetary.carrier import Carrier, planet_bore
from geomgen.mechanisms.planetary.duty import Duty
from geomgen.mechanisms.planetary.gears import Neighbours, cut_gears, on_the
from geomgen.mechanisms.planetary.proportions import neighbour_gap
from geomgen.mechanisms.stepped_planetary.kinematics import SteppedTrain
from geomgen.mechanisms.stepped_planetary.planet import SteppedPlanet
from geomgen.mechanisms.stepped_planetary.results import results
from geomgen.mechanisms.stepped_planetary.shifts import Shifting
from geomgen.mechanisms.stepped_planetary.stepped_set import ROWS, SteppedSet
from geomgen.mechanisms.stepped_planetary.timing import Timing

_GEARS = ("sun", *ROWS, "ring", "output_ring")
_OUTPUT_RING_KEYS = ("output_ring_shift", "output_ring_tip_diameter", "output_ring_outer_diameter")
_PLANET_PARTS = ("planet", *(f"planet_{number}" for number in range(2, keys.MOST_PLANETS + 1)))
_STEEPEST_HELIX = 60.0

TipDiameter = Annotated[Auto[Size], about("tip diameter of this gear; by default shortened only as needed", 40.0)]


class SteppedPlanetary(RatedDesign):
    """A sun, planets with two gears each, and one ring or two.

    The sun meshes with each planet's first gear. A single ring meshes with the second. With an `output_ring` the set is
    Wolfrom's: the ring meshes with the first gear and is held, and the output ring meshes with the second.
    """

    kind: ClassVar[str] = "stepped-planetary"
    _noun: ClassVar[str] = "stepped planetary set"
    _main_keys: ClassVar = ("module", "sun", "planet", "second_planet", "ring", "planets", "face_width", "torque")
    _key_groups: ClassVar = {
        "teeth": "sun planet second_planet ring output_ring second_module second_face_width second_helix_angle",
        "arrangement": "planets spacing held neighbour_gap row_gap neck_diameter center_distance*",
        "carrier": "carrier_*",
    }
    _gear_names: ClassVar[tuple[str, ...]] = ("sun", "planet", "ring", "output_ring")
    _toleranced = _gear_names

    sun: Annotated[ToothCount, about("number of teeth of the sun", 18)]
    planet: Annotated[ToothCount, about("number of teeth of a planet's first gear, which meshes with the sun", 42)]
    second_planet: Annotated[ToothCount, about("number of teeth of a planet's second gear", 21)]
    ring: Annotated[
        ToothCount,
        about("number of teeth of the ring; it meshes with the second gears, or with the first in a Wolfrom set", 81),
    ]
    output_ring: Annotated[
        Auto[ToothCount], about("number of teeth of a second ring, which makes a Wolfrom set; none by default", 81)
    ] = None
    planets: keys.Planets
    face_width: Annotated[Size, about("face width of the first row of gears", 12.0)]
    second_face_width: Annotated[
        Auto[Size], about("face width of the second row of gears; by default that of the first", 20.0)
    ] = None
    second_module: Annotated[
        Auto[Module], about("normal module of the second row of gears; by default that of the first", 2.0)
    ] = None
    spacing: Annotated[
        Literal["even", "uneven"],
        about(
            "spacing of the planets; uneven makes them identical with one ring, and lets them mesh with two", "uneven"
        ),
    ] = "even"
    helix_angle: HelixAngle = 0.0
    second_helix_angle: Annotated[
        Auto[Annotated[Angle, Field(ge=-_STEEPEST_HELIX, le=_STEEPEST_HELIX)]],
        about("helix angle of the second row, signed as helix_angle; by default the thrusts on a planet cancel", 10.0),
    ] = None
    held: keys.HeldMember = "ring"
    speed: keys.InputSpeed = Unstated(USUAL_SPEED)
    torque: keys.InputTorque = None
    mesh_load_factor: keys.MeshLoadFactor = Unstated(1.0)
    mean_stress_factor: Annotated[
        Auto[MeanStressFactor],
        about(
            "mean stress factor Y_M of both planet gears; by default 0.7 for one that is bent both ways, else 1", 0.65
        ),
    ] = None
    rotation: keys.InputRotation = Unstated(0.0)
    center_distance: Annotated[
        Auto[Size],
        about("distance from the sun's axis to a planet's; by default it follows from the teeth and shifts", 60.5),
    ] = None
    center_distance_tolerance: DistanceTolerance = None
    sun_shift: keys.SunShift = None
    planet_shift: keys.PlanetShift = None
    second_planet_shift: keys.PlanetShift = None
    ring_shift: keys.RingShift = None
    output_ring_shift: keys.RingShift = None
    backlash: Backlash = 0.0
    neighbour_gap: keys.NeighbourGap = None
    row_gap: Annotated[
        Auto[Size],
        about(
            "axial gap between the rows, for the cutter to run out; by default two tooth depths of the smaller gear",
            5.0,
        ),
    ] = None
    neck_diameter: Annotated[
        Auto[Size],
        about("diameter of a planet between its two gears; by default 95 % of the smaller root diameter", 30.0),
    ] = None
    sun_tip_diameter: TipDiameter = None
    planet_tip_diameter: TipDiameter = None
    second_planet_tip_diameter: TipDiameter = None
    ring_tip_diameter: TipDiameter = None
    output_ring_tip_diameter: TipDiameter = None
    output_ring_outer_diameter: Annotated[
        Auto[Size],
        Fits("shaft", ("output_ring",)),
        about("outer diameter of the output ring; by default it leaves a rim of 3.5 modules", 190.0),
    ] = None
    crowning: keys.Crowning = 0.0
    tip_relief: keys.TipRelief = 0.0
    sun_bore: keys.SunBore = 0.0
    sun_keyway: keys.Keyed = False
    planet_bore: Annotated[
        Auto[Size],
        Fits("bore", _PLANET_PARTS),
        about("bore diameter of a planet; by default half its root diameter, or less on a small planet", 20.0),
    ] = None
    carrier_pin_diameter: keys.PinDiameter = None
    carrier_thickness: keys.CarrierThickness = None
    carrier_bore: keys.CarrierBore = None
    carrier_keyway: keys.Keyed = False

    def _solve(self) -> Solution:
        gear_set = self._gear_set()
        gears, planet, carrier = gear_set.gears, gear_set.planet, gear_set.carrier
        planets = {part: planet.body(phase) for part, phase in gear_set.timing.phases.items()}
        centrals = {name: gears[name].body() for name in gear_set.meshes}
        return Solution(
            parts={"sun": centrals["sun"]} | planets | centrals | {"carrier": carrier.body()},
            motion=gear_set.placements,
            figures=gear_set.figures(),
            checks=tuple(gear_set.checks()),
            worked_out=self._rack_keys() | self._duty_keys() | self._sizes(gear_set) | carrier.worked_out(),
            manufacturing=gear_set.manufacturing,
            results=results(gear_set, math.radians(self.rotation)),
            verdict=gear_set.verdict(),
            torques=gear_set.part_torques(),
            transmission=gear_set.transmission,
        )

    def _properties(self, name: str) -> Properties:
        return super()._properties(_part_of(name))

    def _sizes(self, gear_set: SteppedSet) -> dict[str, Any]:
        """Return what the keys of the geometry came to."""
        gears, planet = gear_set.gears, gear_set.planet
        sizes: dict[str, Any] = {
            "center_distance": gear_set.neighbours.center_distance,
            "neighbour_gap": gear_set.neighbours.wanted_gap,
            "second_module": planet.second.toothing.module,
            "second_face_width": planet.second.finish.face_width,
            "second_helix_angle": self._second_helix(),
            "row_gap": planet.gap,
            "neck_diameter": 2 * planet.neck,
            "planet_bore": planet.first.bore.diameter,
        }
        for name, gear in gears.items():
            sizes |= {f"{name}_shift": gear.toothing.shift, f"{name}_tip_diameter": 2 * gear.tip.radius}
        if self.output_ring is None:
            return sizes | gears["ring"].ring_keys()
        # Each ring may have found a shaper of its own, so no one value stands for both.
        rims = gears["ring"].outer_diameter, gears["output_ring"].outer_diameter
        return sizes | {"outer_diameter": rims[0], "output_ring_outer_diameter": rims[1]}

    def _gear_set(self) -> SteppedSet:
        timing = self._timing()
        train, meshes = timing.train, self._meshes(timing.train)
        distance = meshes["sun"].center_distance
        neighbours = Neighbours(timing.pin_angles, distance, self.neighbour_gap or float(neighbour_gap(self.module)))
        tips = {name: getattr(self, f"{name}_tip_diameter") for name in _GEARS}
        last, shaper = list(meshes)[-1], self._shaper_keys()
        inner_ring = meshes["ring"] if train.has_two_rings else None
        cuts = cut_gears(meshes["sun"], inner_ring, neighbours=neighbours, given=tips, shaper=shaper)
        cuts |= cut_gears(None, meshes[last], neighbours=neighbours, given=tips, shaper=shaper, names=(ROWS[1], last))
        gears = self._wheels(train, cuts)
        running = {}
        for name, mate in train.mates.items():
            pinion, wheel = (name, mate) if name == "sun" else (mate, name)
            with on_the(name):
                running[name] = Running(meshes[name], gears[pinion], gears[wheel])
        # The output lies at one end: under the second row the carrier's plate, or above the first the output ring.
        side = 1 if train.has_two_rings else -1
        planet = SteppedPlanet(*(gears[row] for row in ROWS), side=side, gap=self.row_gap, neck=self.neck_diameter)
        return SteppedSet(
            timing=timing,
            gears=gears,
            meshes=running,
            planet=planet,
            neighbours=neighbours,
            carrier=Carrier(planet.first, timing.pin_angles, distance, keys.carrier_keys(dict(self)), planet.ends),
            duty=self._duty(train),
        )

    def _timing(self) -> Timing:
        """Return the planets' places. It refuses counts and keys that make no set."""
        teeth = {name: count for name in _GEARS if (count := getattr(self, name))}
        timing = Timing(SteppedTrain(teeth, self.held), self.planets, self.spacing == "uneven")
        self._refuse_planet_tables()
        if self.output_ring is None:
            if idle := [key for key in _OUTPUT_RING_KEYS if getattr(self, key) is not None]:
                raise Refusal("the set has no output ring", **dict.fromkeys(idle, auto))
            return timing
        if self.held != "ring":
            raise Refusal("with two rings, the sun drives and the first ring is held", held=["ring"])
        if self.output_ring * self.planet == self.ring * self.second_planet:
            cause = "both rings have the same ratio to their planets' gears, so the output would stand still"
            raise Refusal(cause, output_ring=[self.output_ring + step for step in (1, -1, 2, -2)])
        if not (timing.uneven or timing.evenly_spaced):
            raise keys.assembly_refusal(timing.places, self.planets)
        return timing

    def _refuse_planet_tables(self) -> None:
        if idle := [f"parts.{name}.{key}" for name in _PLANET_PARTS[1:] for key in self.parts.get(name, {})]:
            raise Refusal("[parts.planet] holds for all the planets", **dict.fromkeys(idle, auto))
        shaping = table.as_stated().keys() - {"density"} if (table := self._part_table("planet")) else set()
        if idle := [key for key in self.parts.get("planet", {}) if key in shaping or key in GaugeKeys.model_fields]:
            cause = "a stepped planet's table takes only its material and its tolerances"
            raise Refusal(cause, **{f"parts.planet.{key}": auto for key in idle})

    def _second_helix(self) -> float:
        """Return the second row's helix angle in degrees. With one lead, the thrusts on a planet cancel."""
        if self.second_helix_angle is not None:
            return self.second_helix_angle
        sizes = (self.second_module or self.module) * self.second_planet / (self.module * self.planet)
        sine = sizes * math.sin(math.radians(self.helix_angle))
        if abs(sine) > math.sin(math.radians(_STEEPEST_HELIX)):
            cause = f"for the same lead, the second gear would need a helix of more than {_STEEPEST_HELIX:g}°"
            raise Refusal(cause, helix_angle=less, second_helix_angle=[self.helix_angle])
        return round(math.degrees(math.asin(sine)), 12) + 0.0

    def _meshes(self, train: SteppedTrain) -> dict[str, Mesh]:
        """Return each central gear's mesh, of gears with their shifts, thickness and tolerances."""
        require_tools(dict(self), [{}])
        rows = {
            "planet": (self.module, self.helix_angle),
            "second_planet": (self.second_module or self.module, self._second_helix()),
        }
        plain = {}
        for name, teeth in train.teeth.items():
            (module, helix), internal = rows[train.mates.get(name, name)], name.endswith("ring")
            rack = rack_for(rack_keys(dict(self), {}, internal=internal), self.pressure_angle, module)
            hand = math.radians(helix if name == "sun" else -helix)
            plain[name] = Toothing(module, teeth, rack, helix_angle=hand, thinning=self.backlash / 2, internal=internal)
        shifting = Shifting(plain, train.mates, {name: getattr(self, f"{name}_shift") for name in plain})
        distance = shifting.distance(self.center_distance)
        gears = {}
        for name, toothing in shifting.at(distance).items():
            with on_the(name):
                gears[name] = self._with_tolerances(_part_of(name), toothing)
        meshes = {}
        for name, mate in train.mates.items():
            pinion, wheel = (name, mate) if name == "sun" else (mate, name)
            require_play(mesh := Mesh(gears[pinion], gears[wheel], distance))
            meshes[name] = with_distance_tolerance(mesh, self.center_distance_tolerance)
        return meshes

    def _wheels(self, train: SteppedTrain, cuts: dict[str, tuple[Cut, Tip]]) -> dict[str, Wheel]:
        bore = self.planet_bore or min(
            planet_bore(cuts[row][0].toothing.root_radius, cuts[row][1].radius) for row in ROWS
        )
        own: dict[str, dict[str, Any]] = {
            "sun": {"bore": self.sun_bore, "keyway": self.sun_keyway},
            "ring": {"crowning": 0.0, "outer_diameter": self.outer_diameter},
            "output_ring": {"crowning": 0.0, "outer_diameter": self.output_ring_outer_diameter},
        }
        gears = {}
        for name in train.teeth:
            second = train.mates.get(name, name) == "second_planet"
            width = (self.second_face_width if second else None) or self.face_width
            finish = Finish(width, crowning=self.crowning, tip_relief=self.tip_relief)
            finish = replace(finish, **own.get(name, {"bore": bore})).with_table(self._part_table(name))
            with on_the(name):
                gears[name] = Wheel(*cuts[name], finish)
        return gears

    def _duty(self, train: SteppedTrain) -> Duty:
        members = {name: self._member(_part_of(name)) for name in train.teeth}
        # Between sun and ring the first gear works on both its flanks, or twice a turn on one.
        torques = train.torques(1.0)
        if train.has_two_rings and torques["ring"] > 0:
            members["planet"] = replace(members["planet"], mean_stress_factor=REVERSED_BENDING)
        elif train.has_two_rings:
            members["planet"] = replace(members["planet"], meshes=2)
        if self.mean_stress_factor:
            members |= {row: replace(members[row], mean_stress_factor=self.mean_stress_factor) for row in ROWS}
        return Duty(
            held=self.held,
            speed=self._speed,
            torque=self._input_torque(),
            conditions=self._conditions(),
            members=members,
            mesh_load_factor=stated(self.mesh_load_factor),
        )


def _part_of(name: str) -> str:
    """Return the part whose table holds for a gear or a part."""
    return "planet" if name in ROWS or name in _PLANET_PARTS else name
