"""Read exported solids back, and measure them."""

import cadquery
import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.Resource import Resource_DataMapOfAsciiStringAsciiString
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance, ShapeAnalysis_Surface
from OCP.STEPControl import STEPControl_Reader
from OCP.TCollection import TCollection_AsciiString

from geomgen import Part

# This is the coarsest precision at which OpenCASCADE integrates adaptively. On toothed parts it gives volumes within
# 1e-10 of those at 1e-8, in a fifth of the time.
PRECISION = 1e-3


def read_step(path, heal=False):
    """OpenCASCADE's reader, with the file's shapes transferred. Healing them takes two thirds of its time."""
    reader = STEPControl_Reader()
    assert reader.ReadFile(str(path)) == IFSelect_RetDone
    if not heal:
        settings = Resource_DataMapOfAsciiStringAsciiString()
        settings.Bind(TCollection_AsciiString("FixShape.FixSolidMode"), TCollection_AsciiString("0"))
        reader.SetShapeFixParameters(settings)
    reader.TransferRoots()
    return reader


def read_solid(path, heal=False):
    """The one valid solid in a STEP file. The reader must not have had to loosen a tolerance to close it.

    With `heal`, the reader tries all its repairs, as in a CAD program. Otherwise it does so only if the solid is not
    valid as written: at a cone's apex or a sphere's pole the kernel needs an edge of no length, which STEP lacks.
    """
    (solid,) = cadquery.Shape.cast(read_step(path, heal).OneShape()).Solids()
    if not solid.isValid():
        assert not heal, f"the solid in {path} is not valid"
        return read_solid(path, heal=True)
    assert ShapeAnalysis_ShapeTolerance().Tolerance(solid.wrapped, 1) < 1e-4
    return solid


def second_kernel_volume(path):
    """The volume of the one valid solid that pykentron, which shares no code with OpenCASCADE, finds in a STEP file."""
    import pykentron

    solid = pykentron.importers.importStep(str(path)).val()
    assert solid.isValid()
    return solid.Volume()


def volume_properties(solid):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(solid.wrapped, properties, PRECISION)
    return properties


def exact_volume(solid):
    """CadQuery's own `Volume` uses a rule of fixed order, which is slower, and may be 1e-4 out on long splines."""
    return volume_properties(solid).Mass()


def checked_volume(body, folder, tolerance=0.01):
    """The volume of a body that is one valid solid in both kernels, and a closed mesh of the same volume."""
    part = Part("part", body, (0.5, 0.5, 0.5))
    path = part.export(folder / "part.step")
    volume, mesh = exact_volume(read_solid(path)), part.mesh(tolerance)
    assert abs(second_kernel_volume(path) / volume - 1) < 1e-3
    assert mesh.is_volume
    assert abs(mesh.volume - volume) <= mesh.area * tolerance
    return volume


def face_points(face, count=9):
    """A grid over a face's own parameters, as (count², 3). A trimmed face's runs past its edges."""
    u0, u1, v0, v1 = BRepTools.UVBounds_s(face.wrapped)
    surface = BRepAdaptor_Surface(face.wrapped)
    grid = [(u, v) for u in np.linspace(u0, u1, count) for v in np.linspace(v0, v1, count)]
    return np.array([surface.Value(u, v).Coord() for u, v in grid])


def distances_to_face(face, points):
    surface = ShapeAnalysis_Surface(BRep_Tool.Surface_s(face.wrapped))
    points = [gp_Pnt(*point) for point in np.asarray(points).tolist()]
    return np.array([surface.Value(surface.ValueOfUV(point, 1e-9)).Distance(point) for point in points])


def assert_sound(model, folder, tolerance=0.01):
    """Export, and require of each part a valid STEP solid and a closed STL of the same volume."""
    import trimesh

    model.export(folder, ["step", "stl"], tolerance)
    for name in model.parts:
        solid, mesh = read_solid(folder / f"{name}.step"), trimesh.load_mesh(folder / f"{name}.stl")
        assert mesh.is_volume, name
        assert abs(mesh.volume - exact_volume(solid)) <= mesh.area * tolerance, name


def distances_to_mesh(path, points):
    """From points to the triangles of an STL file."""
    from vtkmodules.vtkCommonCore import reference
    from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator
    from vtkmodules.vtkIOGeometry import vtkSTLReader

    reader, locator = vtkSTLReader(file_name=str(path)), vtkStaticCellLocator()
    reader.Update()
    locator.SetDataSet(reader.GetOutput())
    locator.BuildLocator()

    def distance(point):
        squared = reference(0.0)
        locator.FindClosestPoint(point, [0.0] * 3, reference(0), reference(0), squared)
        return float(squared) ** 0.5

    return np.array([distance(point) for point in np.asarray(points).tolist()])
