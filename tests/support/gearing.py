"""What the tests of every kind of gearing share: flanks read back from STEP, meshing, and random designs."""

import random
from importlib import import_module

import cadquery
import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepTools import BRepTools
from OCP.BRepTopAdaptor import BRepTopAdaptor_FClass2d
from OCP.gp import gp_Pnt2d
from OCP.TopAbs import TopAbs_OUT

from geomgen import DesignError
from geomgen.loading import design_class
from tests.support.assemblies import bodies, deepest_overlap, overlap
from tests.support.refusals import remedies
from tests.support.solids import assert_sound, read_step, second_kernel_volume
from tests.support.tooth_contact import Flank, contacts, driving


def step_faces(part, folder, name="flank"):
    """The faces of a part's STEP file whose names start with `name`, as OpenCASCADE reads them back."""
    reader = read_step(part.export(folder / f"{part.name}.step"))
    entities = reader.WS().TransferReader()
    faces = [
        face
        for face in cadquery.Shape.cast(reader.OneShape()).Faces()
        if entities.EntityFromShapeResult(face.wrapped, 1).Name().ToCString().startswith(name)
    ]
    assert faces, f"the {part.name} has no face called {name}"
    return faces


def step_points(part, folder, name="flank", count=9, most_faces=8):
    """(n, 3) points in the part's own frame, on a grid over some of those faces and within their edges."""
    faces, points = step_faces(part, folder, name), []
    for index in np.unique(np.linspace(0, len(faces) - 1, most_faces).round().astype(int)):
        face = faces[index].wrapped
        u0, u1, v0, v1 = BRepTools.UVBounds_s(face)
        surface, edges = BRepAdaptor_Surface(face), BRepTopAdaptor_FClass2d(face, 1e-9)
        grid = ((u, v) for u in np.linspace(u0, u1, count) for v in np.linspace(v0, v1, count))
        points += [surface.Value(u, v).Coord() for u, v in grid if edges.Perform(gp_Pnt2d(u, v)) != TopAbs_OUT]
    assert points
    return np.array(points)


def assert_touching(model, cycle, *, pair=None, steps=5, tolerance=0.002, gap=None):
    """Through `cycle` degrees of rotation two parts never overlap, and never part by more than `gap` mm.

    It works on meshes of that `tolerance`, by Booleans. `pair` names two placements, by default the first two.
    """
    parts, gap = bodies(model, tolerance), gap or 3 * tolerance
    for rotation in (np.arange(steps) + 0.13) * cycle / steps:
        placements = model.placements_at(rotation)
        chosen = [each for each in placements if each.name in pair] if pair else placements[:2]
        first, second = (parts[each.part].transform(each.matrix[:3]) for each in chosen)
        depth = overlap(first, second)
        assert depth <= tolerance, f"they overlap by {depth:.4f} mm at {rotation:g}°"
        assert depth or first.min_gap(second, 2 * gap) <= gap, f"they are over {gap} mm apart at {rotation:g}°"


def transmission_errors(model, folder, rotations, play=0.0):
    """How far the second part stands from its place when it touches, in radians, from the flanks in the STEP files.

    There is a row for each rotation in degrees, and a column for each way of driving. `play` is the widest gap, in mm.
    """
    flanks = [list(map(Flank, step_faces(model.parts[each.part], folder))) for each in model.placements[:2]]
    errors = []
    for rotation in rotations:
        found = contacts(*flanks, *(each.matrix for each in model.placements_at(rotation)[:2]), play)
        errors.append([driving(found, side).error for side in (1, -1)])
    return np.array(errors)


def random_design_keys(kind, seed):
    """The keys that `random_keys` in tests/support/<kind>.py draws from a `random.Random` of that seed."""
    return import_module(f"tests.support.{kind.replace('-', '_')}").random_keys(random.Random(seed))


def assert_random_design(kind, seed, folder, *, second_kernel=False):
    """A random design has sound parts that do not overlap, or is refused with a key and values that build.

    The first of those values must give sound parts too. It returns the refusal, or None.
    """
    design, keys = design_class(kind), random_design_keys(kind, seed)
    refusal = None
    try:
        model = design(**keys).build()
    except DesignError as error:
        refusal = error
    if refusal:
        assert refusal.key in str(refusal)
        model, *_ = [design(**keys | changes).build() for changes in remedies(refusal)]
    tolerance = 0.005 * model.report.design.get("module", 2.0)
    assert_sound(model, folder, tolerance)
    parts = bodies(model, tolerance)
    assert deepest_overlap(parts, model.placements) <= tolerance, "the parts overlap"
    for name, part in parts.items() if second_kernel else ():
        assert abs(second_kernel_volume(folder / f"{name}.step") - part.volume()) <= part.surface_area() * tolerance
    return refusal
