"""The stages as one assembly: its parts and their motion, and all that the stages say of them, under the new names."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np

from geomgen.bodies.body import Body
from geomgen.design.fe_setup import FeSetup
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.properties import Properties
from geomgen.design.remedies import Refusal
from geomgen.design.results import Load, LoadCase, Plot, Results
from geomgen.design.solution import Solution
from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, inverse, move
from geomgen.mechanisms.train.collisions import collisions, crossed_shafts
from geomgen.mechanisms.train.keys import in_stage, path, stages_in_words
from geomgen.mechanisms.train.one_piece import OnePiece
from geomgen.mechanisms.train.placing import PlacedStage
from geomgen.mechanisms.train.sections import sections
from geomgen.mechanisms.train.stages import SolvedStage, StageRefusal
from geomgen.report import Check, Placement, Verdict
from geomgen.workshop import mass_and_inertia

T = TypeVar("T")


class Assembly:
    """`turn` is the train's own, in radians."""

    def __init__(self, placed: Sequence[PlacedStage], turn: float) -> None:
        self.placed, self.stages, self._turn = placed, [each.stage for each in placed], turn
        self._turned_solutions: dict[int, Solution] = {}
        self.joints = [OnePiece(*pair) if pair[1].stage.joint.one_piece else None for pair in pairwise(placed)]
        self.pieces = [piece for piece in self.joints if piece]
        self._piece_of = {name: piece for piece in self.pieces for name in piece.names}
        self.parts: dict[str, Body] = self._by_part(lambda stage: stage.solution.parts, lambda piece, *_: piece.body)
        self.properties: dict[str, Properties] = self._by_part(
            lambda stage: stage.solution.properties, lambda piece, *_: piece.properties
        )

    def placements(self, turn: float) -> tuple[Placement, ...]:
        placements = []
        for each in self.placed:
            for own in each.placements(turn):
                name, part = (f"{each.stage.name}_{word}" for word in (own.name, own.part))
                if (piece := self._piece_of.get(part)) is None:
                    placements.append(Placement(name, part, own.matrix))
                elif part == piece.names[1]:
                    placements.append(Placement(piece.name, piece.name, own.matrix))
        return tuple(placements)

    @cached_property
    def weights(self) -> dict[str, tuple[float, float]]:
        """Each part has this mass in kg, and this inertia about its own Z in kg·m²."""
        weights = {}
        for name, body in self.parts.items():
            try:
                weights[name] = mass_and_inertia(body, self.properties[name].density)
            except GeometryError as error:
                if piece := next((each for each in self.pieces if each.name == name), None):
                    cause = f"in one piece the two parts are no sound solid: {str(error).rstrip('.')}"
                    raise Refusal(cause, **{path(piece.number, "one_piece"): [False]}) from None
                raise GeometryError(f"{name}: {error}") from None
        return weights

    def checks(self) -> Iterator[Check]:
        for placed, stage in zip(self.placed, self.stages, strict=True):
            # A rack or a nut may have run out of its travel.
            solution = self._turned(placed) if stage.transmission.output.slides else stage.solution
            # The train's own verdict brings the checks on safety back, under the parts' new names.
            for check in (check for check in solution.checks if check.name != "safety"):
                of_part = check.message.partition(": ")[0] in stage.solution.parts
                yield replace(check, message=f"{stage.name}{'_' if of_part else ': '}{check.message}")
        for piece in self.pieces:
            yield from piece.checks()
        yield from collisions(self.placed, self.joints)
        yield from crossed_shafts(self.placed)

    def verdict(self) -> Verdict:
        """Return the stages' verdicts as one. A remark names its stages, unless it holds for all."""
        verdicts = [(stage, stage.solution.verdict) for stage in self.stages]
        any_rated = any(own.safeties for _, own in verdicts)
        return Verdict(
            safeties=tuple(
                replace(each, part=part, place=place)
                for stage, own in verdicts
                for each in own.safeties
                for part, place in [self._place(stage, each.part, each.place)]
            ),
            assumed=self._remarks(lambda own: own.assumed),
            unchecked=self._remarks(lambda own: own.unchecked),
            unrated=tuple(
                each
                for stage, own in verdicts
                for each in [self._place(stage, *place) for place in own.unrated]
                or [(stage.name, "as a whole")] * (any_rated and not own.safeties)
            ),
        )

    def manufacturing(self) -> dict[str, Manufacturing]:
        def of_stage(stage: SolvedStage) -> dict[str, Manufacturing]:
            return dict.fromkeys(stage.solution.parts, Manufacturing()) | dict(stage.solution.manufacturing())

        return self._by_part(of_stage, OnePiece.manufacturing)

    def results(self) -> Results:
        loaded = any(stage.solution.results.load_case for stage in self.stages)
        return Results(
            load_case=self._load_case if loaded else None,
            plots=self._plots,
            contact_paths=self._contact_paths,
            fe_setup=self._fe_setup,
            sections=lambda: tuple(sections(self.placed, self._at_rest)),
        )

    def _at_rest(self, stage: SolvedStage) -> tuple[Placement, ...]:
        """Return a stage's parts in its own frame, with no misalignment."""
        return tuple(
            Placement(each.name, self._part(stage, each.part), each.matrix @ inverse(self._frame(stage, each.part)))
            for each in stage.aligned
        )

    def _turned(self, placed: PlacedStage) -> Solution:
        """Return a stage's solution at the turn that it has in the train. It is solved only once."""
        if (number := placed.stage.number) not in self._turned_solutions:
            self._turned_solutions[number] = self._solved_at_its_turn(placed)
        return self._turned_solutions[number]

    def _solved_at_its_turn(self, placed: PlacedStage) -> Solution:
        stage = placed.stage
        if abs(placed.turn(self._turn)) < 1e-9:
            return stage.solution
        with in_stage(stage.number, type(stage.design)):
            design = placed.design_at(self._turn)
            try:
                return design._solve_whole()
            except Refusal as refusal:
                if self._turn and "rotation" in refusal.ladders:
                    raise Refusal(
                        f"in stage {stage.number}, {refusal.cause}", rotation=refusal.ladders["rotation"]
                    ) from None
                raise StageRefusal(refusal, stage.number, design, stage.table.settled).explained() from None

    @cached_property
    def _results(self) -> list[tuple[SolvedStage, Results]]:
        return [(each.stage, self._turned(each).results) for each in self.placed]

    def _load_case(self) -> LoadCase:
        cases = [(stage, own.load_case()) for stage, own in self._results if own.load_case]
        words = "; ".join(f"in stage {stage.number}, {case.description}" for stage, case in cases)
        loads = tuple(self._load(stage, load) for stage, case in cases for load in case.loads)
        return LoadCase(f"each stage is loaded as it would be alone: {words}", cases[0][1].material, loads)

    def _load(self, stage: SolvedStage, load: Load) -> Load:
        parts = {each.name: each.part for each in stage.solution.motion(0.0)}
        placement, mate = (
            piece.name if (piece := self._piece_of.get(f"{stage.name}_{parts[name]}")) else f"{stage.name}_{name}"
            for name in (load.placement, load.mate)
        )
        return replace(load.moved(self._frame(stage, parts[load.placement])), placement=placement, mate=mate)

    def _plots(self) -> tuple[Plot, ...]:
        return tuple(
            replace(plot, title=f"Stage {stage.number}: {plot.title}")
            for stage, own in self._results
            for plot in own.plots()
        )

    def _contact_paths(self) -> dict[str, tuple[Array, ...]]:
        paths: dict[str, tuple[Array, ...]] = {}
        for stage, own in self._results:
            for part, runs in own.contact_paths().items():
                name, frame = self._part(stage, part), self._frame(stage, part)
                paths[name] = (*paths.get(name, ()), *(move(frame, run) for run in runs))
        return paths

    def _fe_setup(self) -> FeSetup:
        """Return what meshing a part needs. Loads are solved for one stage at a time."""
        setups = [(stage, stage.solution.results.fe_setup()) for stage in self.stages]

        def renamed(table: Callable[[FeSetup], Mapping[str, T]]) -> dict[str, T]:
            named = {f"{stage.name}_{part}": each for stage, setup in setups for part, each in table(setup).items()}
            return {name: each for name, each in named.items() if name in self.parts}

        return FeSetup(threaded=renamed(lambda own: own.threaded), toothed_zones=renamed(lambda own: own.toothed_zones))

    def _by_part(
        self, of_stage: Callable[[SolvedStage], Mapping[str, T]], joined: Callable[[OnePiece, T, T], T]
    ) -> dict[str, T]:
        """Return what each stage has for its parts, under their names in the train."""
        named = {f"{stage.name}_{part}": each for stage in self.stages for part, each in of_stage(stage).items()}
        found = {}
        for name, each in named.items():
            if (piece := self._piece_of.get(name)) is None:
                found[name] = each
            elif name == piece.names[0]:
                found[piece.name] = joined(piece, each, named[piece.names[1]])
        return found

    def _part(self, stage: SolvedStage, part: str) -> str:
        name = f"{stage.name}_{part}"
        return self._piece_of[name].name if name in self._piece_of else name

    def _place(self, stage: SolvedStage, part: str, place: str) -> tuple[str, str]:
        """Return a place on a part. In one piece with another, it says on which of the two."""
        return self._part(stage, part), f"{place} of the {part}" if f"{stage.name}_{part}" in self._piece_of else place

    def _frame(self, stage: SolvedStage, part: str) -> Array:
        """Return the (4, 4) frame of a stage's part in that of the train's part."""
        piece = self._piece_of.get(name := f"{stage.name}_{part}")
        return piece.frame if piece and name == piece.names[0] else np.eye(4)

    def _remarks(self, of: Callable[[Verdict], Sequence[str]]) -> tuple[str, ...]:
        numbers: dict[str, list[int]] = {}
        for stage in self.stages:
            for remark in of(stage.solution.verdict):
                numbers.setdefault(remark, []).append(stage.number)
        return tuple(
            remark if len(own) == len(self.stages) else f"{remark} ({stages_in_words(own)})"
            for remark, own in numbers.items()
        )
