"""The keys of a train, and the solution that its stages come to."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import islice
from operator import or_
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field

from geomgen.arguments import whole_number
from geomgen.design.keys import Auto, Hours, OilTemperature, Power, Rotation, Speed, Torque, Viscosity, about
from geomgen.design.material_keys import is_unstated
from geomgen.design.origin import Origin
from geomgen.design.part_keys import PartKeys
from geomgen.design.remedies import Refusal, Search
from geomgen.design.solution import Solution
from geomgen.design.spelling import changed
from geomgen.design.verdict import judged
from geomgen.errors import DesignError
from geomgen.mechanisms.base import Design, from_report
from geomgen.mechanisms.endurance import ApplicationFactor, require_torque
from geomgen.mechanisms.involute.rating_keys import Spectrum
from geomgen.mechanisms.power import nominal_torque
from geomgen.mechanisms.train.assembly import Assembly
from geomgen.mechanisms.train.figures import figures
from geomgen.mechanisms.train.keys import Joint, Stage, path, stages_in_words, with_checked_stages
from geomgen.mechanisms.train.placing import PlacedStage, placed_stages
from geomgen.mechanisms.train.stages import TrainSearch, solved_stages
from geomgen.report import Verdict

_EXAMPLE = [{"kind": "gear-pair", "module": 2, "teeth": [20, 50], "face_width": 20}]
_DUTY = ("application_factor", "life", "load_spectrum", "oil_viscosity", "oil_temperature")
_ELASTICITY = ("elastic_modulus", "poisson_ratio")
_SIZES = ("ratio", "travel_per_turn", "efficiency", "output_torque", "output_force", "output_speed", "mass")


class Train(Design):
    """Stages of any kind, each driven by the one before. Its parts are theirs, named as `stage2_pinion`.

    Each of the `stages` is a table of keys with its `kind`, or a design.
    """

    kind: ClassVar[str] = "train"

    stages: Annotated[
        Any, AfterValidator(tuple), about("a [[stages]] table for each stage, in order from the input", _EXAMPLE)
    ]
    torque: Annotated[Auto[Torque], about("torque on the input shaft; with it, the stages are rated", 20.0)] = None
    power: Annotated[Auto[Power], about("power at the input; with the speed, it stands in for the torque", 3.0)] = None
    speed: Annotated[Auto[Speed], about("speed of the input shaft", 1500.0)] = None
    application_factor: Annotated[
        ApplicationFactor, about("application factor K_A of each stage that states none", 1.25)
    ] = 1.0
    life: Annotated[Auto[Hours], about("required life of each stage that states none", 20000.0)] = None
    load_spectrum: Annotated[
        Spectrum,
        about(
            "rows of [share of the life, torque factor, speed factor], for each stage that states none",
            [[90.0, 1.0, 1.0], [10.0, 1.5, 0.5]],
        ),
    ] = ()
    oil_viscosity: Annotated[
        Auto[Annotated[Viscosity, Field(ge=2)]],
        about("viscosity of the oil at 40 °C, for each stage that states none", 320.0),
    ] = None
    oil_temperature: Annotated[
        Auto[OilTemperature], about("temperature of the oil, for each stage that states none", 60.0)
    ] = None
    rotation: Annotated[Rotation, about("angle by which the input shaft is turned in the assembly", 5.0)] = 0.0

    def __init__(self, /, **keys: Any) -> None:
        keys = changed({}, keys, respell=False)
        super().__init__(**(with_checked_stages(keys) if "stages" in keys else keys))

    def stage(self, number: int) -> Design:
        """Return one stage, counted from 1, as a design of its own under the torque and speed that it has here."""
        if whole_number("stage", number, least=1, example=1) > len(self.stages):
            count = len(self.stages)
            raise DesignError(f"stage = {number}: the train has only {count}. stage = {count} would work.", "stage")
        with self._explaining():
            *_, placed = islice(self._placed(), number)
        return placed.design_at(math.radians(self.rotation)) if self.rotation else placed.stage.design

    def _placed(self) -> Iterator[PlacedStage]:
        torque, shared = nominal_torque(self.torque, self.power, self.speed), self._shared()
        require_torque(torque, self.application_factor)
        if self.load_spectrum and not torque:
            raise Refusal("a load spectrum needs a torque to act on", load_spectrum=[()], torque=[20.0])
        if idle := [key for key in shared if not any(stage.takes(key) for stage in self.stages)]:
            unstated = {key: [type(self).model_fields[key].default] for key in idle}
            raise Refusal("none of the stages has a use for this key", **unstated)
        return placed_stages(solved_stages(self.stages, shared, torque, self.speed))

    def _shared(self) -> dict[str, Any]:
        """Return the keys that reach each stage whose kind has them."""
        defaults = {key: type(self).model_fields[key].default for key in (*PartKeys.model_fields, *_DUTY)}
        given = {key: getattr(self, key) for key in defaults}
        return {
            key: value
            for key, value in given.items()
            if (not is_unstated(value) if key in _ELASTICITY else value != defaults[key])
        }

    def _solve(self) -> Solution:
        assembly = Assembly(list(self._placed()), math.radians(self.rotation))
        necks = (piece.verdict() for piece in assembly.pieces)
        solution = Solution(
            parts=assembly.parts,
            motion=assembly.placements,
            figures=figures(assembly),
            checks=tuple(assembly.checks()),
            worked_out={"stages": [self._stage_as_built(each, assembly) for each in assembly.placed]},
            results=assembly.results(),
            manufacturing=assembly.manufacturing,
            stages=lambda: tuple(each.described(math.radians(self.rotation)) for each in assembly.placed),
            verdict=reduce(or_, necks, self._headline(assembly) | assembly.verdict()),
        )
        # The stages have had their part tables, fits and remarks on materials already.
        return replace(judged(solution), properties=assembly.properties)

    def _completed(self, solution: Solution) -> Solution:
        return solution

    def _headline(self, assembly: Assembly) -> Verdict:
        stages, assumed = assembly.stages, []
        unchecked = ["housings, bearings and the shafts between the stages, which a train does not hold"]
        if (self.torque or self.power) and (lossless := [each.number for each in stages if each.efficiency is None]):
            assumed.append(f"no loss in {stages_in_words(lossless)}, where none is worked out; give an efficiency")
        if any(each.efficiency for each in stages):
            unchecked.append("the losses in bearings, seals and oil")
        if without := [each.number for each in stages if each.torque and not each.transmission.forces(1.0)]:
            unchecked.append(f"what {stages_in_words(without)} adds to the shafts' loads: see its own figures")
        for key in self._shared().keys() & {"life", "load_spectrum"}:
            if passed_over := [each.number for each in stages if not each.table.takes(key)]:
                unchecked.append(f"the {key.replace('_', ' ')} in {stages_in_words(passed_over)}")
        kinds = ", ".join(each.design.kind.replace("-", " ") for each in stages)
        title = f"Train of {len(stages)} stage{'s' * (len(stages) > 1)}: {kinds}"
        return Verdict(title, _SIZES, assumed=tuple(assumed), unchecked=tuple(sorted(unchecked)))

    def _stage_as_built(self, placed: PlacedStage, assembly: Assembly) -> dict[str, Any]:
        """Return every key of a stage, but for those that the train settles or hands down."""
        stage, table = placed.stage, placed.stage.table
        handed_down = {key for key in self._shared() if table.get(key) is None and key not in _ELASTICITY}
        keys = stage.design._as_built(stage.solution)
        own = {key: value for key, value in keys.items() if key not in handed_down and key not in table.settled}
        joint = stage.joint.model_dump(mode="json")
        if link := placed.link:
            piece = assembly.joints[stage.number - 2]
            side = "top" if link.side > 0 else "bottom"
            joint |= {"phase": math.degrees(link.phase)} if stage.joint.phase is None else {}
            joint |= {"gap": link.gap, "side": side, "joint_diameter": piece and 2 * piece.neck}
        return own | joint

    def _reopened(self, keys: Mapping[str, Any], origin: Origin) -> Origin:
        """Each stage looks for edits in its own keys."""
        stated = (origin.stated or {}).get("stages")
        if origin.stated is None or not isinstance(stated, list) or len(stated) != len(self.stages):
            return Origin(origin.report)
        sound = super()._reopened(keys, Origin(origin.report, {**origin.stated, "stages": None})).stated is not None
        for number, (stage, given) in enumerate(zip(self.stages, stated, strict=True), 1):
            if not isinstance(given, dict) or given.get("kind") != stage["kind"]:
                return Origin(origin.report)
            shared, given = self._shared(), Stage(given)
            own = Origin(f"stage {number} of {origin.report}", given.with_shared(shared))
            sound &= from_report(stage.kind, stage.with_shared(shared), own)._origin.stated is not None
            sound &= all(value in (None, getattr(stage.joint, key)) for key, value in given.joint)
        return origin if sound else Origin(origin.report)

    def _search(self) -> Search:
        plain = super()._search()
        search = TrainSearch(plain.values, plain.defaults, plain.examples, plain.solve)
        for number, stage in enumerate(self.stages, 1):
            for key, value in (*stage.joint, ("material", stage.get("material"))):
                search.values[path(number, key)] = value
                search.defaults[path(number, key)] = Joint.model_fields[key].default if key != "material" else None
        return search
