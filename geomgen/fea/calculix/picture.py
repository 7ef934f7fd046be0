"""A picture of the stress in each body, looking at its loaded flank."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from geomgen.fea.calculix.problem import ROOTS, Body, Problem
from geomgen.fea.calculix.solver import Results
from geomgen.fea.calculix.summary import own
from geomgen.fea.plane_section import plane_section
from geomgen.geometry.arrays import Array, Indices, cross, length, unit
from geomgen.geometry.patches import Role
from geomgen.progress import task
from geomgen.view import shading
from geomgen.view.legend import Scale

_PANEL = (900, 700)
# The triangles of a face, by its number of nodes.
_TRIANGLES = {
    6: [(0, 3, 5), (1, 4, 3), (2, 5, 4), (3, 4, 5)],
    8: [(0, 4, 7), (1, 5, 4), (2, 6, 5), (3, 7, 6), (4, 5, 6), (4, 6, 7)],
}


@task("Drawing the stresses")
def draw(path: Path, problem: Problem, results: Results) -> None:
    """Draw the stresses of each body. Where a contact is resolved, the held body shows its pressure instead.

    A thread is too fine to be seen on its whole part, so it gets a close view and a section, side by side.
    """
    stress, pressed = results.von_mises(), [contact.held for contact in problem.contacts if contact.hertzian]
    pairs: list[Image.Image] = []
    singles: list[Image.Image] = []
    for body in problem.bodies:
        values, label = (results.pressures, "contact pressure") if body in pressed else (stress, "von Mises stress")
        values, label = own(problem, body, values), f"{label}, MPa"
        if _is_thread(body) and not problem.contacts:
            pairs += _thread_panels(body, values, label)
        else:
            singles.append(_panel(body, values, label))
    panels = pairs + singles
    columns = min(2, len(panels))
    sheet = Image.new("RGB", (_PANEL[0] * columns, _PANEL[1] * math.ceil(len(panels) / columns)), "white")
    for number, panel in enumerate(panels):
        row, column = divmod(number, columns)
        sheet.paste(panel, (column * _PANEL[0], row * _PANEL[1]))
    sheet.save(path)


class _Spot(NamedTuple):
    """A loaded point of a flank, with the directions there."""

    point: Array
    normal: Array
    axis: Array
    tipwards: Array
    height: float  # from root to tip, or 0 if the body has neither


def _spot(body: Body, point: Array | None = None) -> _Spot:
    """Return the spot at a point, or else that of the heaviest load."""
    mesh, load, axis, origin = body.mesh, body.load, body.frame[:3, 2], body.frame[:3, 3]
    if point is None:
        point = load.points[length(load.forces).argmax()]
    normal = -unit(load.forces[length(load.points - point).argmin()])
    outwards = unit(cross(axis, cross(point - origin, axis)))
    tips, roots = (
        length(cross(mesh.nodes[mesh.nodes_of(mesh.faces_on(*roles))] - origin, axis))
        for roles in ((Role.TIP,), (Role.ROOT, Role.FILLET))
    )
    rise = float(tips.mean() - roots.mean()) if len(tips) and len(roots) else 0.0
    return _Spot(point, normal, axis, -outwards if rise < 0 else outwards, abs(rise))


def _is_thread(body: Body) -> bool:
    """Return whether the load pushes along the axis much more than round it."""
    _, normal, axis, tipwards, height = _spot(body)
    return height > 0 and bool(abs(normal @ axis) > 1.4 * abs(normal @ cross(axis, tipwards)))


def _surface(nodes: Array, faces: Indices, values: Array) -> shading.Body:
    """Return faces of elements, each with a line round it."""
    pattern = _TRIANGLES[faces.shape[1]]
    regions = np.repeat(np.arange(len(faces)), len(pattern))
    return shading.Body(nodes, faces[:, pattern].reshape(-1, 3), values=values, regions=regions)


def _panel(body: Body, stress: Array, label: str) -> Image.Image:
    mesh, (spot, normal, axis, tipwards, _) = body.mesh, _spot(body)
    toothed = len(fillets := mesh.faces_on(Role.FILLET)) > 0
    # Stress right under a load tells only how coarse the mesh is there, so a wheel's scale is that of its roots.
    top = stress[body.trusted(mesh.nodes_of(fillets if toothed else np.arange(len(mesh.faces))))].max()
    eye, up, focus = normal + 0.5 * tipwards + 0.5 * axis * np.sign(normal @ axis + 1e-9), axis, None
    if toothed:
        eye, up = 0.6 * normal + tipwards + 0.45 * axis, tipwards
        teeth = mesh.nodes[mesh.nodes_of(fillets)]
        focus = teeth[
            length(teeth - spot) <= np.quantile(length(teeth - spot), min(1, 6 / len(set(mesh.boundary.numbers))))
        ]
    title = f"{body.name}, too coarse for stress: see {ROOTS}.png" if body.refinement else body.name
    camera, scale = shading.Camera(tuple(eye), tuple(up), focus), Scale(label, 0, float(top))
    surface = _surface(mesh.nodes, mesh.faces, np.minimum(stress, top))
    return shading.render([surface], camera, scale, title, _PANEL, ruler=True)


def _thread_panels(body: Body, stress: Array, label: str) -> list[Image.Image]:
    """Return a close view of the most stressed point of the flanks, and an axial section through it."""
    mesh, scale = body.mesh, Scale(label, 0, float(stress.max()))
    on_flanks = mesh.nodes_of(mesh.faces_on(Role.FLANK))
    point, normal, axis, tipwards, height = _spot(body, mesh.nodes[on_flanks[stress[on_flanks].argmax()]])
    facing, around = axis * np.sign(normal @ axis), cross(axis, tipwards)

    def panel(shown: shading.Body, eye: Array, up: Array, middle: Array, reach: float, title: str) -> Image.Image:
        axes = shading.Camera(tuple(eye), tuple(up)).axes()
        within_reach = middle + np.clip((shown.vertices - middle) @ axes.T, -reach, reach) @ axes
        camera = shading.Camera(tuple(eye), tuple(up), within_reach)
        return shading.render([shown], camera, scale, f"{body.name}: {title}", _PANEL, ruler=True)

    # The far wall of a nut would be in the way.
    origin = body.frame[:3, 3]
    beyond_axis = (mesh.nodes[mesh.faces[:, 0]] - origin) @ tipwards > 0
    flanks = _surface(mesh.nodes, mesh.faces[~beyond_axis] if (point - origin) @ tipwards < 0 else mesh.faces, stress)

    # A hair aside, since the faces between the elements may pass through the point.
    corners, values, elements = plane_section(mesh, stress, point + 1e-4 * height * around, around)
    faces = np.arange(values.size).reshape(-1, 3)
    section = shading.Body(corners.reshape(-1, 3), faces, values=values.ravel(), regions=elements)
    return [
        panel(flanks, tipwards + 0.45 * facing + 0.5 * around, facing, point, 6 * height, "the most stressed flank"),
        panel(section, around, tipwards, point - 1.2 * height * tipwards, 2.5 * height, "axial section through it"),
    ]
