"""From a user's own tool, motion and blank to a part (docs/generating.md)."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from geomgen.arguments import whole_number
from geomgen.blas import one_blas_thread
from geomgen.bodies.blank import Blank
from geomgen.bodies.body import Body
from geomgen.bodies.features import ToothSpaces
from geomgen.errors import DesignError, GeometryError
from geomgen.generation.tools import Tool, space_walls
from geomgen.geometry import envelope_arguments as arguments
from geomgen.geometry.arrays import Array, lerp
from geomgen.geometry.envelope_equations import Sampled, spread
from geomgen.geometry.meridian import Corner
from geomgen.geometry.patches import Shape
from geomgen.geometry.tolerances import WELD
from geomgen.model import Part, welded_part
from geomgen.progress import task


@one_blas_thread()
@task("Generating the teeth")
def generate(
    tool: Sequence[Callable[..., ArrayLike]],
    motion: Callable[..., ArrayLike],
    blank: Blank,
    *,
    teeth: int,
    face: Sequence[Sequence[float]],
    find: Mapping[str, tuple[float, float]],
    name: str = "part",
) -> Part:
    """Return the part that a moving tool cuts from a blank, with its fillets, and with any undercut trimmed.

    Args:
        tool: the smooth surfaces of one tooth of the tool, in order: down one flank, over the tip, and up the other.
            Each takes t, from 0 to 1, and a parameter along the tooth, and returns x, y and z in mm.
        motion: takes one or two parameters to the 4 × 4 rigid motion from the tool's frame to the part's.
        blank: what the spaces are cut from.
        teeth: how many spaces are cut, evenly about Z.
        face: two points (radius, z), in mm, on the pitch line. The spaces are worked out between them, so they must
            lie at the ends of the blank's teeth or beyond.
        find: a (low, high) range for the parameter along the tooth, and for each of the motion's, by their names.
        name: the part's name in files.

    Raises:
        DesignError: if an argument is wrong.
        GeometryError: if the tool leaves no proper teeth on this blank. The message says why, and where.
    """
    count = whole_number("teeth", teeth, least=1, example=20)
    if not isinstance(blank, Blank):
        raise DesignError("blank: it must be a geomgen.Blank.", "blank")
    if not (isinstance(name, str) and name and not set(name) & set("/\\\0")):
        raise DesignError(f"name = {name!r}: it must be text that can be a file's name.", "name")
    blank.require_simple()
    with np.errstate(all="ignore"):
        walls = space_walls(_tool(tool, motion, find), _face(face), count)
    _require_tall_enough(walls, blank)
    return welded_part(name, Body(blank, (ToothSpaces(walls, count),)))


def _require_tall_enough(walls: Shape, blank: Blank) -> None:
    for flank in (wall for wall in walls if wall.working):
        # The flank that leads down into the space starts at its top, and the other ends there.
        ends = flank.surface(np.array([[0.0], [1.0]]), np.linspace(0, 1, 33))
        depths = blank.depth(*blank.meridian(ends)).min(axis=0)
        if depths.max() > WELD:
            radius, z = blank.meridian(ends[:, depths.argmax()].mean(axis=0))
            raise GeometryError(
                f"the flank that the tool generates ends {depths.max():.3g} mm below the blank's surface, near radius "
                f"{radius:.5g} mm, z = {z:.5g} mm. Longer flanks on the tool, or a lower blank, may work"
            )


def _face(face: Sequence[Sequence[float]]) -> tuple[Corner, Corner]:
    try:
        (start_radius, start_z), (end_radius, end_z) = np.array(face, dtype=float).tolist()
        start, end = (start_radius, start_z), (end_radius, end_z)
        if 0 < math.dist(start, end) < math.inf and min(start_radius, end_radius) > 0:
            return start, end
    except (TypeError, ValueError):
        pass
    raise DesignError("face: it must be two different points off the axis, as [(40, -10), (40, 10)].", "face")


def _tool(
    surfaces: Sequence[Callable[..., ArrayLike]],
    motion: Callable[..., ArrayLike],
    find: Mapping[str, tuple[float, float]],
) -> Tool:
    if not isinstance(surfaces, Sequence) or not 2 <= len(surfaces) <= 5:
        raise DesignError(
            "tool: it must list two flanks, with up to three surfaces between them: a tip, two corners, or both.",
            "tool",
        )
    names = [arguments.parameter_names(surface, "tool", list(find)) for surface in surfaces]
    of_motion = arguments.parameter_names(motion, "motion", list(find))
    if any(len(own) != 2 for own in names):
        raise DesignError("tool: each surface must take two parameters, as flank(t, along).", "tool")
    sought = [names[0][1], *of_motion]
    if len(of_motion) not in (1, 2) or sorted(find) != sorted(sought):
        raise DesignError(
            f"find: it must hold a range for {sought[0]} and for the motion's one or two parameters, {of_motion}.",
            "find",
        )
    ranges = np.array([arguments.search_range(key, find[key]) for key in sought])
    probes = spread(np.vstack([[0.0, 1.0], ranges]))
    sampled = [
        arguments.sampled(each, "tool", own, (3,), probes[:2]) for each, own in zip(surfaces, names, strict=True)
    ]
    carrier = arguments.sampled(motion, "motion", of_motion, (4, 4), probes[2:])
    arguments.require_rigid(carrier(probes[2:]))
    if len(sampled) == 2:
        sampled.insert(1, _straight_tip(*sampled))
    return Tool(tuple(sampled), carrier, ranges)


def _straight_tip(before: Sampled, after: Sampled) -> Sampled:
    def tip(values: Array) -> Array:
        t, along = values
        return lerp(before(np.array([1 + 0 * t, along])), after(np.array([0 * t, along])), t[..., None])

    return tip
