"""Solve the stages in turn, each under the torque and the speed that the one before gives out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

from geomgen.bodies.blank import Blank
from geomgen.design.remedies import Refusal, Search
from geomgen.design.solution import Solution
from geomgen.design.transmission import Port, Transmission
from geomgen.errors import DesignError
from geomgen.geometry.arrays import Array
from geomgen.mechanisms.base import Design
from geomgen.mechanisms.train.keys import Joint, Stage, in_stage, path
from geomgen.progress import tracked
from geomgen.report import Placement


class StageRefusal(Refusal):
    """A stage cannot be made. Its own kind looks for the remedy, under the duty that it has in the train."""

    def __init__(self, refusal: Refusal, number: int, design: Design, settled: Sequence[str]) -> None:
        super().__init__(f"in stage {number}, {refusal.cause}")
        refusal.ladders = {key: ladder for key, ladder in refusal.ladders.items() if key not in settled}
        self._refusal, self._number, self._design, self._settled = refusal, number, design, settled

    def explained(self) -> DesignError:
        search = self._design._search()
        search.defaults = {key: value for key, value in search.defaults.items() if key not in self._settled}
        search.examples = {key: value for key, value in search.examples.items() if key not in self._settled}
        try:
            with in_stage(self._number, type(self._design)):
                if self._refusal.ladders.keys() & search.values:
                    raise search.explain(self._refusal)
                raise DesignError(f"{self._refusal.cause}.")
        except DesignError as error:
            return error


class TrainSearch(Search):
    def explain(self, refusal: Refusal) -> DesignError:
        return refusal.explained() if isinstance(refusal, StageRefusal) else super().explain(refusal)


@dataclass(frozen=True, kw_only=True)
class SolvedStage:
    """A stage is solved at zero turn. Its input has the nominal `torque` in N·m and the `speed` in rpm, if known."""

    number: int
    table: Stage
    joint: Joint
    design: Design
    solution: Solution
    transmission: Transmission
    torque: float | None
    speed: float | None

    @property
    def name(self) -> str:
        return f"stage{self.number}"

    @property
    def efficiency(self) -> float | None:
        return self.joint.efficiency or (self.transmission.efficiency if self.torque else None)

    @property
    def peak(self) -> float:
        """Its greatest torque is so many times the nominal one."""
        keys = dict(self.design)
        levels = (torque for _, torque, _ in keys.get("load_spectrum", ()))
        return float(keys.get("application_factor", 1.0) * max(levels, default=1.0))

    @property
    def output_torque(self) -> float | None:
        """This is in N·m, or for a sliding output a force in kN."""
        return self.torque and self.torque * abs(self.transmission.ratio) * (self.efficiency or 1.0)

    @property
    def output_speed(self) -> float | None:
        """This is in rpm, or for a sliding output in mm for each 2π minutes."""
        return self.speed and self.speed / abs(self.transmission.ratio)

    @cached_property
    def at_rest(self) -> dict[str, Array]:
        """These are the (4, 4) frames of its placements at zero turn."""
        return {each.name: each.matrix for each in self.solution.motion(0.0)}

    @cached_property
    def aligned(self) -> tuple[Placement, ...]:
        """These are its placements at zero turn, with no misalignment."""
        aligned = self.solution.results.aligned
        return aligned() if aligned else self.solution.motion(0.0)

    @property
    def aligned_ports(self) -> list[Array]:
        """These are the (4, 4) frames of its input and its output among those."""
        frames = {each.name: each.matrix for each in self.aligned}
        return [frames[port.placement] for port in (self.transmission.input, self.transmission.output)]

    def part_at(self, port: Port) -> str:
        return _part_at(self.solution, port)

    def blank_at(self, port: Port) -> Blank:
        blank = self.solution.parts[self.part_at(port)].blank
        assert blank is not None
        return blank


def solved_stages(
    tables: Sequence[Stage], shared: Mapping[str, Any], torque: float | None, speed: float | None
) -> Iterator[SolvedStage]:
    """Yield each stage, from the input's. `shared` are the keys that the train hands down."""
    joints = [*(table.joint for table in tables), Joint()]
    for number, table in enumerate(tracked("Solving the stages", tables), 1):
        ends = joints[number - 1].one_piece, joints[number].one_piece
        with in_stage(number, table.kind):
            design = table.kind(**(keys := table.with_shared(shared)))
            try:
                design = table.kind(**keys | design._keys_for_duty(torque, speed))
                solution = design._solve_whole(partial(_prepared, ends=ends))
            except Refusal as refusal:
                raise StageRefusal(refusal, number, design, table.settled) from None
        assert solution.transmission is not None
        stage = SolvedStage(
            number=number,
            table=table,
            joint=joints[number - 1],
            design=design,
            solution=solution,
            transmission=solution.transmission(),
            torque=torque,
            speed=speed,
        )
        if stage.transmission.output.slides and number < len(tables):
            key, cause = path(number, "kind"), "its output slides, so it can drive no further stage"
            raise DesignError(f'{key} = "{design.kind}": {cause}. Making it the last would work.', key)
        if torque and stage.efficiency is not None and stage.efficiency <= 0:
            key, cause = path(number, "friction"), "friction takes all the torque, so the stage drives nothing"
            raise DesignError(f"{key}: {cause}.", key)
        yield stage
        torque, speed = stage.output_torque, stage.output_speed


def _prepared(solution: Solution, ends: tuple[bool, bool]) -> Solution:
    """Where a part is in one piece with its neighbour on the shaft, no torque passes through its keys."""
    if solution.transmission is None:
        raise DesignError("kind: it does not pass a rotation on, so it cannot be a stage.", "kind")
    transmission = cache(solution.transmission)
    ports = transmission().input, transmission().output
    joined = {_part_at(solution, port) for port, is_joined in zip(ports, ends, strict=True) if is_joined}
    torques = {part: torque for part, torque in solution.torques.items() if part not in joined}
    return replace(solution, transmission=transmission, torques=torques)


def _part_at(solution: Solution, port: Port) -> str:
    return next(each.part for each in solution.motion(0.0) if each.name == port.placement)
