"""A solved design: its parts, their places and its report. Solids and meshes are made when they are asked for."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from geomgen.arguments import mesh_tolerance, whole_number
from geomgen.blas import one_blas_thread
from geomgen.bodies.body import Body
from geomgen.bodies.features import Formed
from geomgen.geometry import tolerances
from geomgen.geometry.arrays import Array
from geomgen.geometry.patches import Shape
from geomgen.report import Placement, Report
from geomgen.solids.kernel_errors import loading_kernel
from geomgen.solids.points import flank_points
from geomgen.solved import SolvedDesign, SolvedPart, alone

if TYPE_CHECKING:
    import cadquery
    import trimesh

    from geomgen.design.solution import Solution

_COLOURS = ((0.85, 0.62, 0.28), (0.44, 0.56, 0.70), (0.52, 0.68, 0.50), (0.76, 0.44, 0.40), (0.62, 0.62, 0.66))
FE_SUFFIXES = (".inp", ".bdf", ".msh", ".vtu")
_VIEW_SUFFIXES = (".html", ".htm", ".png")


class Part:
    """One part in its own frame: its axis is Z. Get it from `Model.parts`, or from `generate`."""

    def __init__(
        self, name: str, patches: Body | Shape | Callable[[], Shape], colour: tuple[float, float, float]
    ) -> None:
        if not isinstance(patches, Body):
            patches = Body(None, (Formed(patches() if callable(patches) else patches),))
        self.name = name
        self.colour = colour
        self._solved = SolvedPart(name, patches, colour)
        self._design: SolvedDesign | None = None  # a model sets this

    def __repr__(self) -> str:
        return f"<Part {self.name}>"

    @one_blas_thread()
    def solid(self) -> cadquery.Solid:
        """Return the checked B-rep solid, within 0.01 µm of the exact surfaces."""
        with loading_kernel():
            import cadquery

            from geomgen.solids import kernel

        return cadquery.Solid(kernel.solid(self._solved.checked_brep))

    @one_blas_thread()
    def mesh(self, tolerance: float = tolerances.MESH) -> trimesh.Trimesh:
        """Return a watertight mesh within `tolerance` mm of the exact surfaces. It does not load the CAD kernel."""
        import trimesh

        triangles = self._solved.triangles(mesh_tolerance(tolerance))
        return trimesh.Trimesh(triangles.vertices, triangles.faces, process=False, metadata={"units": "mm"})

    @one_blas_thread()
    def flank_points(self, profile_points: int = 15, face_points: int = 11, *, labels: bool = False) -> Array:
        """Return a grid on every working flank, as rows of x, y, z in mm and nx, ny, nz.

        Normals point out of the material.

        `labels` adds two columns. The tooth counts anticlockwise from 1 at +X, and is 0 on a thread. The flank is −1
        for left and 1 for right, as seen from +Z with the tooth upright; a thread's left flank faces −Z.
        """
        rows = whole_number("profile_points", profile_points, least=2, example=11)
        columns = whole_number("face_points", face_points, least=2, example=11)
        return flank_points(self._solved.patches, rows, columns, labels=labels)

    @one_blas_thread()
    def export(
        self,
        path: str | PathLike[str],
        tolerance: float = tolerances.MESH,
        *,
        grid: tuple[int, int] | None = None,
        labels: bool = False,
        section_z: float | None = None,
    ) -> Path:
        """Write this part alone to one file, and return its path. A failure changes nothing.

        The suffix names the format: .step, .stl, .3mf or .glb; points as .csv or .ply; the section as .dxf or .svg; the
        data sheet as .pdf; an FE mesh as .inp, .bdf, .msh or .vtu; the page as .html, or a picture as .png. The options
        are those of `Model.export`.
        """
        from geomgen.formats.export import Options, export_part

        path = Path(path)
        if path.suffix.lower() in _VIEW_SUFFIXES:
            from geomgen.view.output import write

            return write(alone(self._solved), path)
        design = self._design or alone(self._solved)
        if path.suffix.lower() in FE_SUFFIXES:
            from geomgen.fea.meshing import mesh_part, write_mesh

            mesh = mesh_part(design, self.name).mesh
            write_mesh(mesh, self.name, path)
            for note in mesh.notes:
                warnings.warn(f"{path.name}: {note}", stacklevel=3)  # past the decorator
            return path
        return export_part(
            design, self._solved, path, tolerance, Options(grid=grid, labels=labels, section_z=section_z)
        )


class Model:
    """A model is a solved design, with its parts, their places and its report. `Design.build()` returns it."""

    def __init__(self, solution: Solution, report: Report) -> None:
        self.report = report
        self.parts: Mapping[str, Part] = {
            name: Part(name, body, _COLOURS[index % len(_COLOURS)])
            for index, (name, body) in enumerate(solution.parts.items())
        }
        self._solved = SolvedDesign(solution, report, {name: part._solved for name, part in self.parts.items()})
        for part in self.parts.values():
            part._design = self._solved

    def __repr__(self) -> str:
        return f"<Model {self.report.kind}: {', '.join(self.parts)}>"

    @property
    def placements(self) -> tuple[Placement, ...]:
        """The parts stand so at the design's `rotation`."""
        return self.report.placements

    def placements_at(self, rotation: float) -> tuple[Placement, ...]:
        """Return where the parts stand when the first of them has turned through `rotation` degrees."""
        return self._solved.placements_at(rotation)

    @one_blas_thread()
    def assembly(self) -> cadquery.Assembly:
        """Return the checked solids as a CadQuery assembly, with one named and coloured child for each placement."""
        with loading_kernel():
            import cadquery
            from OCP.gp import gp_Trsf

        solids = {name: part.solid() for name, part in self.parts.items()}
        # A lone gear's kind is also its part's name, and CadQuery wants every name to differ.
        assembly = cadquery.Assembly(name=f"{self.report.kind}-assembly")
        for placement in self.placements:
            motion = gp_Trsf()
            motion.SetValues(*placement.matrix[:3].ravel())
            colour = cadquery.Color(*self.parts[placement.part].colour)
            assembly.add(solids[placement.part], name=placement.name, loc=cadquery.Location(motion), color=colour)
        return assembly

    @one_blas_thread()
    def export(
        self,
        folder: str | PathLike[str],
        formats: Iterable[str] = ("step", "stl"),
        tolerance: float = tolerances.MESH,
        *,
        parts: Collection[str] | None = None,
        stock: float = 0.0,
        kerf: float = 0.0,
        section_z: float | None = None,
        grid: tuple[int, int] | None = None,
        labels: bool = False,
        probe_radius: float = 0.0,
        title: str = "",
        drawing: Mapping[str, object] | None = None,
    ) -> list[Path]:
        """Write the parts, the assembly and `report.json`, and return their paths. A failure changes nothing.

        The formats are step, stl, 3mf, glb, csv, ply, dxf, svg, pdf, cmm and drawing. `tolerance` bounds the deviation
        of triangles and outlines, in mm. `grid` is the rows and columns on each flank: by default 15 × 11 in point
        clouds and 5 × 9 in cmm files. `labels` adds each point's tooth and flank to point clouds. `drawing` holds the
        drawings' settings, such as `{"paper": "A3", "pinion.number": "17-01"}`. The other options are those of
        `geomgen build`; `title` heads the data sheets and the drawings.
        """
        from geomgen.formats.export import Options, export

        options = Options(
            parts=parts,
            stock=stock,
            kerf=kerf,
            section_z=section_z,
            grid=grid,
            labels=labels,
            probe_radius=probe_radius,
            title=title,
            drawing=drawing,
        )
        return export(self._solved, Path(folder), formats, tolerance, options)

    @one_blas_thread()
    def view(self, path: str | PathLike[str]) -> Path:
        """Write an offline page (.html) or a shaded picture (.png) of the assembly, and return its path."""
        from geomgen.view.output import write

        return write(self._solved, Path(path))

    @one_blas_thread()
    def _repr_html_(self) -> str:
        from geomgen.view.output import framed_page

        return framed_page(self._solved)

    @one_blas_thread()
    def _repr_png_(self) -> bytes:
        from geomgen.view.output import png

        return png(self._solved, (720, 540))


def welded_part(name: str, body: Body) -> Part:
    """Return a part of no model. Any fault of the body raises its GeometryError here, and not at the first output."""
    part = Part(name, body, _COLOURS[0])
    part._solved.topology  # noqa: B018
    return part


def for_back_ends(model: Model) -> SolvedDesign:
    """Return what lies behind a model, for the commands that call a back end themselves."""
    return model._solved
