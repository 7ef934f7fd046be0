"""A set's loads, contact lines and neighbour chart."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from geomgen.analysis.iso6336 import EDITION
from geomgen.design.fe_setup import FeSetup, RootStress
from geomgen.design.results import Load, LoadCase, Plot, Results, Series
from geomgen.geometry.arrays import Array, motion
from geomgen.mechanisms.involute.contact_lines import ContactLines, contact_paths
from geomgen.mechanisms.involute.rating import Rating
from geomgen.mechanisms.involute.worst_position import worst_cases
from geomgen.mechanisms.planetary.carrier import Carrier
from geomgen.mechanisms.planetary.kinematics import DRIVES
from geomgen.mechanisms.planetary.planetary_set import PlanetarySet
from geomgen.mechanisms.planetary.proportions import largest_ring_ratio

_PIN_POINTS = 12


def results(gear_set: PlanetarySet, turn: float) -> Results:
    return Results(
        load_case=lambda: _load_case(gear_set, turn),
        plots=lambda: _plots(gear_set),
        contact_paths=lambda: _contact_paths(gear_set),
        fe_setup=lambda: _fe_setup(gear_set),
    )


def _contacts(gear_set: PlanetarySet, turn: float) -> Iterator[tuple[str, str, str, int, ContactLines, Array]]:
    """Return each gear in each mesh: its name, its mate's, the mesh, its member, the lines, and their frame in
    its own.
    """
    train, held, distance = gear_set.train, gear_set.duty.held, gear_set.neighbours.center_distance
    into = {each.name: np.linalg.inv(each.matrix) for each in train.placements(held, turn, distance)}
    for number, (pin, sun_turn, planet_turn) in enumerate(train.stations(held, turn), 1):
        planet = f"planet-{number}"
        # The sun pushes the planet forwards, and so does the ring: the planet works on both its flanks.
        for key, names, lines, frame in (
            ("sun_mesh", ("sun", planet), ContactLines(gear_set.sun_mesh, sun_turn, 1), motion(pin)),
            (
                "ring_mesh",
                (planet, "ring"),
                ContactLines(gear_set.ring_mesh, planet_turn, -1),
                motion(pin) @ motion(x=distance),
            ),
        ):
            for member, name in enumerate(names):
                yield name, names[1 - member], key, member, lines, into[name] @ frame


def _load_case(gear_set: PlanetarySet, turn: float) -> LoadCase:
    duty, ratings = gear_set.duty, gear_set.ratings
    loads = [
        lines.load(name, mate, member, frame, ratings[key].torque, ratings[key].material)
        for name, mate, key, member, lines, frame in _contacts(gear_set, turn)
    ]
    loads += pin_loads(gear_set.carrier, gear_set.pin_force, gear_set.gears["planet"].finish.face_width)
    return LoadCase(duty.description(DRIVES[duty.held][0]), ratings["sun_mesh"].material, tuple(loads))


def pin_loads(carrier: Carrier, force: tuple[float, float], width: float, level: float = 0.0) -> Iterator[Load]:
    """Yield the loads on the pins from a row of gears of that `width` round z = `level`.

    The `force` on each is outwards and forwards. The bearing is not known, so it is spread along its pin on a strip
    half as wide as the pin.
    """
    size, radius, step = math.hypot(*force), carrier.pin_diameter / 2, width / _PIN_POINTS
    heights = np.outer((np.arange(_PIN_POINTS) + 0.5) * step - width / 2 + level, [0, 0, 1])
    for number, angle in enumerate(carrier.angles, 1):
        x, y, z = motion(angle)[:3, :3].T
        along = (force[0] * x + force[1] * y) / size
        yield Load(
            "carrier",
            f"planet-{number}",
            points=carrier.center_distance * x - radius * along + heights,
            forces=np.tile(size / _PIN_POINTS * along, (_PIN_POINTS, 1)),
            pressures=np.full(_PIN_POINTS, 4 * size / (math.pi * radius * width)),
            half_axes=np.tile([step / 2 * z, radius / 2 * np.cross(z, along)], (_PIN_POINTS, 1, 1)),
        )


def _contact_paths(gear_set: PlanetarySet) -> Mapping[str, tuple[Array, ...]]:
    inner, outer = gear_set.sun_mesh, gear_set.ring_mesh
    return {
        "sun": contact_paths(inner, 0, 1),
        "planet": contact_paths(inner, 1, 1) + contact_paths(outer, 0, -1),
        "ring": contact_paths(outer, 1, -1),
    }


def root_stresses(ratings: Iterable[Rating]) -> tuple[RootStress, ...]:
    """Return each part's nominal root stress. A planet's is the greatest of its meshes'."""
    greatest: dict[str, float] = {}
    for rating in ratings:
        mesh = replace(rating.mesh, as_solid=True)
        for member, name in enumerate(rating.names):
            if stress := mesh.nominal_root_stress(member, rating.torque):
                greatest[name] = max(stress, greatest.get(name, 0.0))
    source = f"nominal, {EDITION}, loaded at the outer point of single contact"
    return tuple(RootStress(name, stress, source) for name, stress in greatest.items())


def _fe_setup(gear_set: PlanetarySet) -> FeSetup:
    stresses = root_stresses(gear_set.ratings.values())
    gears = {"planet-1" if name == "planet" else name: gear for name, gear in gear_set.gears.items()}
    turns = gear_set.train.turns(gear_set.duty.held, 1.0)
    period = math.tau / (gear_set.train.sun * abs(turns.sun - turns.carrier))
    worst = worst_cases(gears, lambda at: _load_case(gear_set, at), period)
    return FeSetup(root_stresses=stresses, line_contact=True, worst_case=worst)


def _plots(gear_set: PlanetarySet) -> tuple[Plot, ...]:
    train, neighbours = gear_set.train, gear_set.neighbours
    counts = np.arange(3.0, max(12, train.planets + 2) + 1)
    limits = [
        Series(
            f"pitch circles {gap:.0%} of their diameter apart" if gap else "pitch circles touch",
            counts,
            largest_ring_ratio(counts, gap),
        )
        for gap in (0.0, 0.05, 0.1, 0.2)
    ]
    own = Series("this set", np.array([float(train.planets)]), np.array([train.ring / train.sun]), "points")
    counts = np.arange(2.0, max(8, train.planets + 2) + 1)
    gaps = 2 * (neighbours.center_distance * np.sin(np.pi / counts) - gear_set.gears["planet"].tip.radius)
    assembles = (train.sun + train.ring) % counts == 0
    by_count = [Series("gap", counts, gaps), Series("can be assembled", counts[assembles], gaps[assembles], "points")]
    if not train.evenly_spaced:
        by_count.append(Series("the closest two, unevenly spaced", own.x, np.array([gear_set.gap]), "points"))
    return (
        Plot("Neighbour chart", "planets", "largest ring teeth / sun teeth", (*limits, own)),
        Plot("Gap between these planets", "planets", "gap between tips, mm", tuple(by_count)),
    )
