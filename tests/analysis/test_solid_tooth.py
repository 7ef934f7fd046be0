"""The compliance of the finite prisms, against CalculiX on a solid wheel that a misalignment tries to tilt."""

import math
import subprocess
from itertools import product

import numpy as np
import pytest

from geomgen.analysis.material import Material
from geomgen.analysis.tooth_elasticity.compliance import ToothCompliance
from geomgen.analysis.tooth_elasticity.sector_mesh import sector
from geomgen.geometry.arrays import motion
from geomgen.mechanisms.involute.cutting import rack_cut
from geomgen.mechanisms.involute.tips import choose_tip
from geomgen.mechanisms.involute.toothing import Toothing, basic_rack
from geomgen.mechanisms.involute.wheel import Finish, Wheel

# These are the teeth and the bore of the marine coupling's hub.
TOOTHING = Toothing(5.0, 50, basic_rack(math.radians(20), 1.0, 1.25, 0.38, exact=True))
HELD_RADIUS = 70.0
PITCH = 2 * math.pi / TOOTHING.teeth
Z = np.linspace(-25, 25, 13)
# The nodes of a 20-node brick lie at these (row, column, layer) places in a block of 3 × 3 × 3.
CORNERS, MIDDLES = [(0, 0), (2, 0), (2, 2), (0, 2)], [(1, 0), (2, 1), (1, 2), (0, 1)]
RINGS = [(CORNERS, 0), (CORNERS, 2), (MIDDLES, 0), (MIDDLES, 2), (CORNERS, 1)]
BRICK = np.array([(*place, layer) for places, layer in RINGS for place in places])


def solid_displacements(section, loads, ends_held, folder):
    """Return the (nodes of the section, layers, 3) displacements, for loads that go as the cosine of a tooth's place.

    Two copies of one pitch stand for the wheel. They hold the cosine and the sine part of its displacements.
    """
    rows, columns = section.grid.shape
    numbers = 1 + np.arange(2 * rows * columns * len(Z)).reshape(2, rows, columns, len(Z))
    blocks = np.lib.stride_tricks.sliding_window_view(numbers, (1, 3, 3, 3))[:, ::2, ::2, ::2].reshape(-1, 3, 3, 3)
    bricks = blocks[:, BRICK[:, 0], BRICK[:, 1], BRICK[:, 2]]
    used = set(bricks.ravel().tolist())
    lines = ["*NODE, NSET=ALL"]
    for (_, row, column, layer), node in np.ndenumerate(numbers):
        if node in used:
            lines.append("{},{:.9f},{:.9f},{}".format(node, *section.points[row, column], Z[layer]))
    lines.append("*ELEMENT, TYPE=C3D20, ELSET=ALL")
    for number, brick in enumerate(bricks.tolist(), 1):
        lines += [",".join(map(str, [number, *brick[:15]])) + ",", ",".join(map(str, brick[15:]))]

    held = {(node, axis) for node in numbers[:, 0].ravel() for axis in (1, 2, 3)}
    if ends_held:
        held |= {(node, 3) for node in numbers[..., [0, -1]].ravel()}
    # One side of the body moves as the other, turned by a pitch and one pitch on in phase.
    turn = motion(PITCH)[:3, :3]
    ties = np.kron(turn[:2, :2], turn)  # (copy and axis on the left, the same on the right)
    lines.append("*EQUATION")
    for row, layer in np.ndindex(section.body_rows, len(Z)):
        right, left = (list(product(numbers[:, row, side, layer], (1, 2, 3))) for side in (0, -1))
        for (node, axis), factors in zip(left, ties, strict=True):
            if node in used and (node, axis) not in held:
                terms = ["{},{},{:.12f}".format(*right[index], factors[index]) for index in np.flatnonzero(factors)]
                lines += [str(1 + len(terms)), f"{node},{axis},-1.0", *terms]
    lines += ["*BOUNDARY", *(f"{node},{axis}" for node, axis in sorted(held) if node in used)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "206000,0.3", "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL"]
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    by_node = loads.reshape(-1, 3)
    lines += [f"{node + 1},{axis + 1},{by_node[node, axis]:.9f}" for node, axis in np.argwhere(by_node)]
    lines += ["*NODE PRINT, NSET=ALL", "U", "*END STEP"]
    (folder / "tooth.inp").write_text("\n".join(lines) + "\n")
    subprocess.run(["ccx", "tooth"], cwd=folder, check=True, capture_output=True)
    table = np.loadtxt(folder / "tooth.dat", skiprows=3)
    moved = np.full((numbers.size, 3), np.nan)
    moved[table[:, 0].astype(int) - 1] = table[:, 1:]
    return moved[: len(by_node)].reshape(loads.shape)


@pytest.mark.parametrize(("ends_held", "ratio"), [(True, 1.0), (False, 0.927)])
def test_a_tooth_gives_as_a_solid_one_whose_ends_stay_flat(ends_held, ratio, tmp_path):
    """Free ends warp, which the cosine series cannot show. Twice the layers lower both ratios by 0.003."""
    teeth = Wheel(rack_cut(TOOTHING), choose_tip(TOOTHING, None, []), Finish(50.0)).teeth
    section = sector(teeth, HELD_RADIUS, narrowing=1.0)
    nodes, loaded = section.mesh.nodes, section.flank[4]
    x, y = nodes[loaded]
    heading = math.atan2(y, x) + math.asin(TOOTHING.base_radius / math.hypot(x, y))
    push = -np.array([math.cos(heading), math.sin(heading), 0])
    # The load rises evenly from one end to the other. Simpson's weights spread it over the bricks' edges.
    forces = Z * np.array([1, *[4, 2] * 5, 4, 1])
    loads = np.zeros((len(nodes), len(Z), 3))
    loads[loaded] = forces[:, None] * push

    # The give is read where the load's line crosses the middle of the tooth.
    moved = solid_displacements(section, loads, ends_held, tmp_path)[section.centre_line[::2]] @ push @ forces
    solid = np.interp(x - y * push[0] / push[1], nodes[section.centre_line[::2], 0], moved)

    prisms = ToothCompliance(teeth, HELD_RADIUS, Material())
    (within,) = prisms.within_teeth(np.full((1, len(Z)), math.hypot(x, y)), Z[None])
    own = forces @ within @ forces
    by_wave = prisms.body(teeth.count) @ np.cos(PITCH * np.arange(teeth.count))
    through_body = by_wave @ (forces @ prisms.waves(Z)) ** 2
    assert (own + through_body) / solid == pytest.approx(ratio, abs=0.01)
