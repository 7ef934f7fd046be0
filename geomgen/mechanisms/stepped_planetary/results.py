"""The loads, contact lines and efficiency chart of a set with stepped planets."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from geomgen.design.fe_setup import FeSetup, WorstCase
from geomgen.design.results import Load, LoadCase, Plot, Results, Series
from geomgen.geometry.arrays import Array, inverse, motion, move, rotate
from geomgen.mechanisms.involute.contact_lines import ContactLines, contact_paths
from geomgen.mechanisms.involute.worst_position import worst_cases
from geomgen.mechanisms.planetary.results import pin_loads, root_stresses
from geomgen.mechanisms.stepped_planetary.stepped_set import ROWS, SteppedSet

_FRICTIONS = np.linspace(0, 0.15, 16)


def results(gear_set: SteppedSet, turn: float) -> Results:
    return Results(
        load_case=partial(_load_case, gear_set, turn),
        plots=partial(_plots, gear_set),
        contact_paths=partial(_contact_paths, gear_set),
        fe_setup=partial(_fe_setup, gear_set),
    )


def _sense(gear_set: SteppedSet, name: str) -> int:
    """Return 1 if the pinion in a central gear's mesh pushes anticlockwise, and -1 if it pushes clockwise."""
    return gear_set.gears[name].toothing.outwards * (1 if gear_set.torques[name] > 0 else -1)


def _tooth_loads(gear_set: SteppedSet, turn: float) -> Iterator[Load]:
    train, distance = gear_set.train, gear_set.neighbours.center_distance
    into = {each.name: inverse(each.matrix) for each in gear_set.placements(turn)}
    for number, station in enumerate(gear_set.timing.stations, 1):
        line_of_centres = motion(station.pin + turn * train.speeds["carrier"])
        for name, mate in train.mates.items():
            if name == "sun":
                names, own = (name, f"planet-{number}"), turn * train.rolling["sun"] - station.pin
            else:
                names, own = (f"planet-{number}", name), turn * train.rolling["planet"] + station.turn
                own += station.phase if mate == "second_planet" else 0.0
            frame = line_of_centres @ motion(x=0.0 if name == "sun" else distance, z=gear_set.level(name))
            lines, rating = ContactLines(gear_set.meshes[name], own, _sense(gear_set, name)), gear_set.ratings[name]
            for member, loaded in enumerate(names):
                yield lines.load(
                    loaded, names[1 - member], member, into[loaded] @ frame, rating.torque, rating.material
                )


def _load_case(gear_set: SteppedSet, turn: float) -> LoadCase:
    loads = list(_tooth_loads(gear_set, turn))
    for row in ROWS:
        (outwards, forwards, _), width = gear_set.pin_force(row), gear_set.gears[row].finish.face_width
        loads += pin_loads(gear_set.carrier, (outwards, forwards), width, gear_set.level(row))
    return LoadCase(gear_set.duty.description(gear_set.train.ends[0]), gear_set.ratings["sun"].material, tuple(loads))


def _contact_paths(gear_set: SteppedSet) -> dict[str, tuple[Array, ...]]:
    paths: dict[str, tuple[Array, ...]] = dict.fromkeys(gear_set.timing.phases, ())
    for name, running in gear_set.meshes.items():
        member, sense, level = int(name != "sun"), _sense(gear_set, name), gear_set.level(name)
        paths[name] = contact_paths(running, member, sense)
        on_planet = contact_paths(running, 1 - member, sense)
        for part, phase in gear_set.timing.phases.items():
            paths[part] += tuple(move(motion(phase if level else 0.0, z=level), run) for run in on_planet)
    return paths


def _fe_setup(gear_set: SteppedSet) -> FeSetup:
    stresses = root_stresses(gear_set.ratings.values())
    planet = next((each for each in stresses if each.part == "planet"), None)
    others = tuple(planet._replace(part=part) for part in list(gear_set.timing.phases)[1:]) if planet else ()
    return FeSetup(root_stresses=stresses + others, line_contact=True, worst_case=partial(_worst_case, gear_set))


def _worst_case(gear_set: SteppedSet, placement: str) -> WorstCase | None:
    """Return the worst position of a central gear, or of a planet's gear in its most stressed mesh."""
    train, ratings = gear_set.train, gear_set.ratings
    stations = {f"planet-{number}": each for number, each in enumerate(gear_set.timing.stations, 1)}
    if placement in stations:
        mate = max(ratings, key=lambda name: ratings[name].root_stresses[name == "sun"] or 0.0)
        gear = row = train.mates[mate]
        frame = motion(stations[placement].phase if row == "second_planet" else 0.0, z=gear_set.level(row))
    elif placement in train.mates:
        gear, row, frame = placement, train.mates[placement], motion()
    else:
        return None

    def on_gear(turn: float) -> LoadCase:
        """Return the loads on that gear alone, in its own frame."""
        case, into = _load_case(gear_set, turn), inverse(frame)
        own = (each for each in case.loads if each.placement == placement and train.mates.get(each.mate, row) == row)
        moved = (replace(each, points=move(into, each.points), forces=rotate(into, each.forces)) for each in own)
        return replace(case, loads=tuple(moved))

    period = math.tau / (train.teeth[row] * abs(train.rolling["planet"]))
    worst = worst_cases({placement: gear_set.gears[gear]}, on_gear, period)(placement)
    assert worst is not None
    return WorstCase(worst.rotation, _load_case(gear_set, math.radians(worst.rotation)), move(frame, worst.point))


def _plots(gear_set: SteppedSet) -> tuple[Plot, ...]:
    train, factors = gear_set.train, {name: each.loss_factor for name, each in gear_set.ratings.items()}
    meshes = [{name: 1 - friction * factor for name, factor in factors.items()} for friction in _FRICTIONS.tolist()]
    series = tuple(
        Series(name, _FRICTIONS, np.array([train.efficiency(each, backwards=backwards) for each in meshes]))
        for name, backwards in (("driven from the input", False), ("driven from the output", True))
    )
    return (Plot("Efficiency both ways", "friction between the flanks", "efficiency", series),)
