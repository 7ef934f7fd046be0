"""A static problem: bodies in the assembly's frame, how they are held, and their loads or their contacts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from geomgen.analysis.material import Material
from geomgen.design.fe_setup import RootStress
from geomgen.design.results import Load
from geomgen.fea.mesh import Mesh
from geomgen.fea.toothed import Toothed
from geomgen.geometry.arrays import Array, Indices, cross, length, rotate
from geomgen.geometry.patches import Role

ROOTS = "roots"  # the job that follows a coarse contact job


@dataclass(frozen=True, eq=False)
class Drive:
    """The one freedom that a body's support has in a contact problem, and the force or torque along it."""

    direction: Array  # a unit translation, or a unit turn about the line through `origin`
    origin: Array | None
    amount: float  # N or N·mm

    def mode(self, points: Array) -> Array:
        return (
            np.tile(self.direction, (len(points), 1))
            if self.origin is None
            else cross(self.direction, points - self.origin)
        )


@dataclass(frozen=True, eq=False)
class Refinement:
    """What it takes to mesh a few teeth of a coarse wheel again, for their root stress."""

    wheel: Toothed
    teeth: range | None  # the sector that the coarse mesh has
    size: float | None  # None for the usual


@dataclass(frozen=True, eq=False)
class Body:
    name: str
    part: str
    scope: str  # how much of the part it is, and where it is held
    mesh: Mesh
    size: float
    coarse: bool  # too much so for its root stress to be trusted
    frame: Array  # the part's
    held: Indices  # nodes
    load: Load  # what the analysis puts on it
    forces: Array | None = None  # on each node; None where contact is to find them
    passing: Array | None = None  # on each node of a cut, from the rest of the part, or of a bore from its bearing
    drive: Drive | None = None
    refinement: Refinement | None = None
    moves: Array | None = None  # of each held node of a submodel
    # Under a point contact, thin elements with reduced integration hourglass: the displacements grow, and false
    # peaks of stress stand far from the load. Under a line contact they converge sooner than fully integrated ones.
    full_integration: bool = False
    spots: bool = False  # the loads may lie just above a fillet

    def moved(self, matrix: Array) -> "Body":
        forces, passing, moves = (
            None if each is None else rotate(matrix, each) for each in (self.forces, self.passing, self.moves)
        )
        mesh, frame, load = self.mesh.moved(matrix), matrix @ self.frame, self.load.moved(matrix)
        return replace(self, mesh=mesh, frame=frame, load=load, forces=forces, passing=passing, moves=moves)

    def trusted(self, nodes: Indices) -> Indices:
        """Return those of some nodes whose stress counts. Near a submodel's cuts it shows the coarse mesh's error."""
        if self.moves is None:
            return nodes
        mesh = self.mesh
        cuts = KDTree(mesh.nodes[mesh.nodes_of(mesh.faces_on("cut-start", "cut-end"))])
        # The doubtful zone reaches as far as the tips of the outer teeth.
        clear = np.min(cuts.query(mesh.nodes[mesh.nodes_of(mesh.faces_on(Role.TIP))])[0])
        return np.compress(cuts.query(mesh.nodes[nodes])[0] >= clear, nodes)

    @property
    def root_nodes(self) -> Indices:
        """The nodes whose greatest principal stress is the root stress."""
        mesh = self.mesh
        nodes = self.trusted(mesh.nodes_of(mesh.faces_on(Role.FILLET, Role.ROOT)))
        if self.spots:
            loaded = length(self.nodal_forces)[mesh.cells].max(axis=1) > 0
            return np.setdiff1d(nodes, mesh.cells[loaded])
        # A submodel's pressure may run into the flank's last element, whose stress then swings at its far edge.
        return nodes if self.moves is None else np.setdiff1d(nodes, mesh.nodes_of(mesh.faces_on(Role.FLANK)))

    @property
    def nodal_forces(self) -> Array:
        return sum((each for each in (self.forces, self.passing) if each is not None), np.zeros(self.mesh.nodes.shape))


@dataclass(frozen=True, eq=False)
class Contact:
    """Flanks that may touch, in pairs: faces of the held body, faces of the driven one, and the analysis's force."""

    held: Body
    driven: Body
    pairs: tuple[tuple[Indices, Indices, float], ...]
    hertzian: bool  # the mesh resolves the contact, so that its pressure means something


@dataclass(frozen=True)
class Problem:
    description: str
    materials: Mapping[str, Material]  # by part
    bodies: tuple[Body, ...]
    root_stresses: tuple[RootStress, ...]
    contacts: tuple[Contact, ...] = ()

    @property
    def job(self) -> str:
        if self.contacts:
            return "contact"
        return "loads" if self.bodies[0].moves is None else ROOTS

    def first_node(self, body: Body) -> int:
        return sum(len(each.mesh.nodes) for each in self.bodies[: self.bodies.index(body)])

    def first_cell(self, body: Body) -> int:
        return sum(len(each.mesh.cells) for each in self.bodies[: self.bodies.index(body)])
