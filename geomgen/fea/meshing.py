"""Choose a mesher and a size for a part, keep to the limits, and check what comes out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from geomgen.design.fe_setup import FeSetup, Threaded
from geomgen.design.remedies import rounded
from geomgen.design.spelling import nearest, option
from geomgen.errors import DesignError, GeometryError
from geomgen.fea.formats import writer_for
from geomgen.fea.hexahedra.thread_wedges import ThreadWedge, ThreadWedgeMesher, outer_thread, thread_wedge
from geomgen.fea.hexahedra.threaded_parts import whole_part_mesher
from geomgen.fea.hexahedra.threads import ThreadMesher
from geomgen.fea.hexahedra.trimmed_wheels import TrimmedWheelMesher
from geomgen.fea.hexahedra.wheels import WheelMesher
from geomgen.fea.mesh import Mesh
from geomgen.fea.quality import Quality, measure
from geomgen.fea.straightened import StraightWheel, straightened
from geomgen.fea.tetrahedra import TetMesher, is_whole_gear, loaded_teeth
from geomgen.fea.toothed import Toothed, toothed_disc, toothed_zone
from geomgen.geometry.arrays import Array
from geomgen.geometry.numerics import boundary
from geomgen.progress import task
from geomgen.solved import SolvedDesign, SolvedPart
from geomgen.staging import staged

MOST_ELEMENTS = 3_000_000
_USUAL_ELEMENTS = 250_000
# Chamfers and fillets set most of a whole gear's count, so a larger size loses the teeth's shape and saves little.
_USUAL_IN_WHOLE_GEAR = 1_000_000
_ACROSS_A_WORM = 4.5  # elements on a flank; with three, its deep thread loses 0.4 % of its volume
_SIZES = (1e-6, 1e6)
_RETRIES = (1.5, 2.5, 4.0, 7.0)


class Mesher(Protocol):
    def estimate(self) -> int: ...

    def mesh(self, order: int) -> Mesh: ...


@dataclass(frozen=True)
class Meshed:
    mesh: Mesh
    quality: Quality
    size: float


@dataclass(frozen=True)
class Plan:
    """A way to mesh one part, at any size."""

    name: str
    mesher: Callable[[float], Mesher]
    usual_size: float

    def estimate(self, size: float) -> int:
        return self.mesher(size).estimate()

    def size_within(self, elements: int) -> float:
        """Return the usual size, or up to four times that to keep to so many elements."""
        sizes = [rounded(self.usual_size * 2 ** (step / 6), 2) for step in range(13)]
        enough = max(elements, 1.1 * self.estimate(sizes[-1]))
        return next(size for size in sizes if self.estimate(size) <= enough)

    def make(self, size: float, order: int = 2) -> Meshed:
        """Make the mesh.

        Where elements would be inverted, as in a very thin wall, they are made smaller, and a note says so.
        """
        require_room([self], size)
        for trial in (size, *(rounded(size / factor, 2) for factor in _RETRIES)):
            if self.estimate(trial) > MOST_ELEMENTS:
                break
            mesh = self.mesher(trial).mesh(order)
            quality = measure(mesh.element, mesh.nodes, mesh.cells)
            if not len(quality.inverted):
                note = f"at size = {size:g} elements would be inverted, so the size is {trial:g}"
                return Meshed(mesh if trial == size else replace(mesh, notes=(*mesh.notes, note)), quality, trial)
        other = "A smaller --size" if mesh.element.simplex else "--elements tet"
        raise GeometryError(
            f"{len(quality.inverted)} elements of the {self.name} would be inverted, and finer meshes are no better. "
            f"{other} may work."
        )


@task("Making the mesh")
def mesh_part(
    model: SolvedDesign,
    part: str | None = None,
    size: float | None = None,
    elements: str | None = None,
    order: int = 2,
    sector: int | None = None,
) -> Meshed:
    """Mesh a part, with hexahedra where they apply.

    `sector` is a number of teeth or thread pitches, about the first or the middle.
    """
    chosen, elements = part_named(model, part), option(elements, ("hex", "tet"))
    if elements not in (None, "hex", "tet"):
        raise DesignError(f"elements = {elements}: it must be hex or tet. elements = hex would work.", "elements")
    if order not in (1, 2):
        raise DesignError(f"order = {order}: it must be 1 or 2. order = 2 would work.", "order")
    plan = None if elements == "tet" else _hexahedra(model, chosen, sector, elements == "hex" or sector is not None)
    if plan is None:
        shape = "has neither teeth with tips nor a thread"
        cause = "" if elements == "tet" else f"the {chosen.name} {shape}, so it gets tetrahedra"
        if elements == "hex":
            raise DesignError(f"elements = hex: {cause}. elements = tet would work.", "elements")
        for key, value, usual in (("order", order, 2), ("sector", sector, None)):
            if value != usual:
                cause = f"{cause}, which" if cause else "tetrahedra"
                raise DesignError(
                    f"{key} = {value}: {cause} are of second order and fill the whole part. Leaving out --{key} "
                    "would work.",
                    key,
                )
        plan = tetrahedra(chosen)
    most = _USUAL_IN_WHOLE_GEAR if is_whole_gear(chosen) and elements != "hex" else _USUAL_ELEMENTS
    made = plan.make(plan.size_within(most) if size is None else size, order)
    return replace(made, mesh=replace(made.mesh, properties=model.solution.properties.get(chosen.name)))


@task("Writing the mesh")
def write_mesh(mesh: Mesh, name: str, path: Path) -> None:
    """Write a mesh in the format of the path's suffix. A failure leaves an earlier file as it was."""
    write = writer_for(path)
    with staged(path.parent) as stage, (stage / path.name).open("wb") as file:
        write(file, mesh, name)


def tetrahedra(part: SolvedPart, loads: Array | None = None) -> Plan:
    """Return the plan for tetrahedra. Given the (n, 3) points of `loads`, only the teeth near them are fine."""
    focus = None if loads is None else loaded_teeth(part, loads)
    usual_size = TetMesher.usual_size(part) * (1 if focus is None else 0.3)
    return Plan(part.name, lambda size: TetMesher(part, size, focus), usual_size)


def require_room(plans: Sequence[Plan], size: float, limit: int = MOST_ELEMENTS) -> None:
    def estimate(size: float) -> int:
        return sum(plan.estimate(size) for plan in plans)

    if not _SIZES[0] <= size <= _SIZES[1]:
        usual = max(plan.size_within(limit // (12 * len(plans))) for plan in plans)
        raise DesignError(
            f"size = {size:g}: it must be a length from 0.000001 mm to 1 km. size = {usual:g} would work.",
            "size",
        )
    if estimate(size) <= limit:
        return
    coarse = 8 * max(plan.usual_size for plan in plans)
    remedy = "A smaller --sector"
    if estimate(coarse) <= limit:
        least = math.exp(boundary(lambda log: estimate(math.exp(log)) <= limit, math.log(coarse), math.log(size), 10))
        remedy = f"size = {rounded(1.02 * least, 2, math.ceil):g}"
    raise DesignError(
        f"size = {size:g}: the mesh would have about {rounded(estimate(size), 2):,.0f} elements, and the limit is "
        f"{limit:,}. {remedy} would work.",
        "size",
    )


def require_sector(sector: int, most: int, what: str, least: int = 1) -> None:
    if not least <= sector <= most:
        raise DesignError(
            f"sector = {sector}: it must be from {least} to {most}, the number of {what}. sector = {min(3, most)} "
            "would work.",
            "sector",
        )


def part_named(model: SolvedDesign, name: str | None) -> SolvedPart:
    names = list(model.parts)
    name = option(name, names)
    if name is None and len(names) == 1:
        name = names[0]
    if name not in names:
        likely = nearest(name or "", names) or names[0]
        given = "--part is missing" if name is None else f"part = {name}"
        raise DesignError(f"{given}: the parts are {', '.join(names)}. --part {likely} would work.", "part")
    return model.parts[name]


def _hexahedra(model: SolvedDesign, part: SolvedPart, sector: int | None, asked_for: bool) -> Plan | None:
    """Only where hexahedra are `asked_for` does a whole part's toothed zone stand in for it."""
    fe_setup = model.solution.results.fe_setup()
    if threaded := fe_setup.threaded.get(part.name) or (worm_of(part) if sector is None else None):
        thread, usual_size = threaded.thread, ThreadMesher.usual_size(threaded)
        if sector is None:
            return Plan(part.name, lambda size: whole_part_mesher(threaded, part.body, size), usual_size)
        require_sector(sector, max(1, math.floor(thread.length / thread.pitch + 1e-9)), f"the {part.name}'s pitches")
        half = min(sector * thread.pitch, thread.length) / 2
        return Plan(part.name, lambda size: ThreadMesher(threaded, size, (-half, half)), usual_size)
    if wheel := wheel_of(part, fe_setup) if asked_for else toothed_disc(part.body):
        teeth = wheel.whole_teeth
        if sector is not None:
            require_sector(sector, len(teeth), f"the {part.name}'s teeth")
            middle = 0 if len(teeth) == wheel.count else teeth[(len(teeth) - 1) // 2]
            teeth = range(middle - (sector - 1) // 2, middle + sector // 2 + 1)
        return Plan(part.name, lambda size: mesher_for(wheel)(wheel, size, teeth), WheelMesher.usual_size(wheel))
    return None


def worm_of(part: SolvedPart) -> Threaded | None:
    """Return a part that is a thread on a shaft. Its mechanism need say nothing of it."""
    thread = outer_thread(part.body)
    return Threaded(thread, across=_ACROSS_A_WORM) if thread else None


def mesher_for(wheel: Toothed, plain: type[WheelMesher] = WheelMesher) -> type[WheelMesher]:
    """Return the kind of mesher that a wheel needs, which is `plain` for a plain disc."""
    return {StraightWheel: TrimmedWheelMesher, ThreadWedge: ThreadWedgeMesher}.get(type(wheel), plain)


def wheel_of(part: SolvedPart, fe_setup: FeSetup, loads: Array | None = None) -> Toothed | None:
    """Return a part's teeth as hexahedra can fill them, if it has any. They may leave out some of its blank.

    Of a worm they fill the side that has the (n, 3) points of the `loads`.
    """
    if thread := outer_thread(part.body):
        return thread_wedge(part.body, thread, loads)
    try:
        return toothed_disc(part.body) or toothed_zone(fe_setup, part.name) or straightened(part.body)
    except GeometryError as error:
        raise GeometryError(
            f"hexahedra cannot fill the teeth of the {part.name}: {error}. The whole part in tetrahedra would work."
        ) from None
