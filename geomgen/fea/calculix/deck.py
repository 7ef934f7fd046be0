"""A complete input deck for CalculiX."""

import textwrap
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from geomgen.fea.calculix.problem import Body, Contact, Problem
from geomgen.fea.formats import inp
from geomgen.fea.mesh import set_name
from geomgen.geometry.arrays import Indices

# The pressure for each mm of penetration, in elastic moduli over the element size. The spring then gives about a
# hundredth of what the elements under it do.
_PENALTY = 10.0


def write_deck(file: BinaryIO, problem: Problem) -> None:
    notes = [f"Units: mm, N, MPa. Load: {problem.description}.", *(f"{b.name}: {b.scope}." for b in problem.bodies)]
    comments = (f"** {line}" for note in notes for line in textwrap.wrap(note.replace("·", " "), 100))
    _lines(file, iter([*comments, "*HEADING", "From geomgen"]))
    for body in problem.bodies:
        first, name = problem.first_node(body), set_name(body.name)
        first_cell = problem.first_cell(body)
        inp.write_body(file, body.mesh, body.name, first, first_cell, f"{name}_", full=body.full_integration)
        inp.write_node_set(file, f"{name}_SUPPORT", first + body.held)
    for name, (contact, own, other) in pair_names(problem).items():
        for end, body, faces in (("HELD", contact.held, own), ("DRIVEN", contact.driven, other)):
            boundary = body.mesh.boundary
            inp.write_surface(
                file, f"{name}_{end}", problem.first_cell(body) + boundary.elements[faces], boundary.sides[faces]
            )
    for lines in (_materials, _supports, _contacts, _step):
        _lines(file, lines(problem))


def pair_names(problem: Problem) -> dict[str, tuple[Contact, Indices, Indices]]:
    pairs = [(contact, own, other) for contact in problem.contacts for own, other, _ in contact.pairs]
    return {f"PAIR_{number}": pair for number, pair in enumerate(pairs, 1)}


def _lines(file: BinaryIO, lines: Iterator[str]) -> None:
    file.write("".join(f"{line}\n" for line in lines).encode("ascii", "replace"))


def _materials(problem: Problem) -> Iterator[str]:
    distinct = dict.fromkeys(problem.materials[body.part] for body in problem.bodies)
    names = {each: f"MATERIAL_{number}" if number > 1 else "MATERIAL" for number, each in enumerate(distinct, 1)}
    for material, name in names.items():
        yield from (f"*MATERIAL, NAME={name}", "*ELASTIC")
        yield f"{material.elastic_modulus:.9g}, {material.poisson_ratio:.9g}"
    for body in problem.bodies:
        yield f"*SOLID SECTION, ELSET={set_name(body.name)}, MATERIAL={names[problem.materials[body.part]]}"


def _handle(problem: Problem, body: Body) -> int:
    """Return a spare node, whose first freedom is the travel or turn of a driven body's support."""
    return sum(len(each.mesh.nodes) for each in problem.bodies) + problem.bodies.index(body) + 1


def _supports(problem: Problem) -> Iterator[str]:
    for body in problem.bodies:
        if body.moves is not None:
            nodes = problem.first_node(body) + body.held + 1
            yield "*BOUNDARY"
            for (row, axis), move in np.ndenumerate(body.moves):
                yield f"{nodes[row]}, {axis + 1}, {axis + 1}, {move:.12e}"
            continue
        if body.drive is None:
            yield from ("*BOUNDARY", f"{set_name(body.name)}_SUPPORT, 1, 3")
            continue
        handle, nodes = _handle(problem, body), problem.first_node(body) + body.held + 1
        mode = body.drive.mode(body.mesh.nodes[body.held])
        moving = np.abs(mode) > 1e-9 * np.abs(mode).max()
        yield f"** The support of {body.name} moves as one, by the first freedom of node {handle}."
        yield from ("*NODE", f"{handle}, 0, 0, 0", "*BOUNDARY", f"{handle}, 2, 3")
        yield from (f"{nodes[row]}, {axis + 1}, {axis + 1}" for row, axis in np.argwhere(~moving).tolist())
        yield "*EQUATION"
        for row, axis in np.argwhere(moving).tolist():
            yield from ("2", f"{nodes[row]}, {axis + 1}, 1, {handle}, 1, {-mode[row, axis]:.12e}")


def _contacts(problem: Problem) -> Iterator[str]:
    for number, contact in enumerate(problem.contacts, 1):
        yield from (f"*SURFACE INTERACTION, NAME=SMOOTH_{number}", "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR")
        softer = min(problem.materials[body.part].elastic_modulus for body in (contact.held, contact.driven))
        yield f"{_PENALTY * softer / contact.held.size:.6g}"
    for name, (contact, _, _) in pair_names(problem).items():
        yield f"*CONTACT PAIR, INTERACTION=SMOOTH_{problem.contacts.index(contact) + 1}, TYPE=SURFACE TO SURFACE"
        yield f"{name}_HELD, {name}_DRIVEN"


def _step(problem: Problem) -> Iterator[str]:
    yield "*STEP"
    if problem.contacts:
        # Points at the rim of a contact carry next to nothing, so their number need not settle to 0.1 %.
        yield from ("*CONTROLS, PARAMETERS=CONTACT", "0.03, 0.1, 100, 60")
    yield from ("*STATIC", "*CLOAD")
    for body in problem.bodies:
        forces, first = body.nodal_forces, problem.first_node(body) + 1
        yield from (
            f"{first + node}, {axis + 1}, {forces[node, axis]:.12e}" for node, axis in np.argwhere(forces).tolist()
        )
        if body.drive:
            yield f"{_handle(problem, body)}, 1, {body.drive.amount:.12e}"
    yield from ("*NODE FILE", "U, RF", "*EL FILE", "S, NOE")
    for body in problem.bodies:
        if body.drive is None:
            yield from (f"*NODE PRINT, NSET={set_name(body.name)}_SUPPORT, TOTALS=ONLY", "RF")
    if problem.contacts:
        yield from ("*CONTACT FILE", "CSTR")
    for name in pair_names(problem):
        yield from (f"*CONTACT PRINT, SLAVE={name}_HELD, MASTER={name}_DRIVEN", "CF")
    yield "*END STEP"
