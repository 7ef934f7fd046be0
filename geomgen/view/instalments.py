"""All that the page shows of a model, as JSON, with what is quick to work out first."""

import base64
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from geomgen.design.results import Load
from geomgen.errors import DesignError, GeometryError
from geomgen.solved import SolvedDesign
from geomgen.view import tables
from geomgen.view.charts import chart, section_chart
from geomgen.view.flank_maps import flank_data
from geomgen.view.landmarks import Landmark, hides_its_mates, is_hollow, is_straight, landmarks, leading, overview
from geomgen.view.looks import AMBIENT, LIGHTS, palette
from geomgen.view.motion import motion_table
from geomgen.view.pressure_maps import load_data, on_both_parts
from geomgen.view.skins import Face, Skin, skins
from geomgen.view.teeth import tooth_labels

T = TypeVar("T")


def instalments(model: SolvedDesign, warn: Callable[[str], None]) -> Iterator[bytes]:
    """Yield four lines of JSON for the page's `viewer.show`. Each is worked out only when it is asked for.

    Their key `instalment` names them: "model" (the meshes, the motion and every table), "loads", "paths" and "plots".
    An analysis that fails is left out, and both the page and `warn` say so.
    """
    notes: list[str] = []

    def attempt(what: str, work: Callable[[], T]) -> T | None:
        try:
            return work()
        except (DesignError, GeometryError) as error:
            notes.append(f"The page has no {what}: {error}")
            warn(notes[-1])
            return None

    def packed(name: str, **content: Any) -> bytes:
        content = {"instalment": name, "notes": notes} | content
        return json.dumps(content, default=_array, allow_nan=False, separators=(",", ":")).encode()

    results, parts = model.solution.results, skins(model)
    marks = landmarks(parts, model.placements, ())
    eye, up = overview(parts, model.placements)
    motion = motion_table(model, parts)
    yield packed(
        "model",
        kind=model.report.kind,
        html=tables.html_by_place(model),
        parts=[{"name": name, "colour": model.parts[name].colour} | _part_data(skin) for name, skin in parts.items()],
        placements=[{"name": each.name, "part": each.part} for each in model.placements],
        landmarks=_landmark_data(marks),
        lead=leading(parts, marks, model.placements).placement.name,
        motion=motion | {"frames": _typed(motion["frames"], "Float64Array", "<f8")},
        looks={"eye": eye, "up": up, "lights": LIGHTS, "ambient": AMBIENT}
        | {"rainbow": palette(signed=False), "signed": palette(signed=True)},
    )

    case = attempt("loads", results.load_case) if results.load_case else None
    if loads := _on_flanks(case.loads if case else (), model, parts):
        marks = landmarks(parts, model.placements, loads)
    yield packed(
        "loads",
        loads=[load_data(load) for load in loads],
        loadCase=case.description if case else "",
        landmarks=_landmark_data(marks),
    )

    paths = attempt("contact paths", results.contact_paths) or {}
    yield packed("paths", paths=[paths.get(name, ()) for name in parts])

    plots = attempt("plots", results.plots) or ()
    section = section_chart(model, parts, leading(parts, marks, model.placements))
    yield packed("plots", charts=[section, *map(chart, plots)])


def _on_flanks(loads: tuple[Load, ...], model: SolvedDesign, parts: Mapping[str, Skin]) -> tuple[Load, ...]:
    """Return the loads with their reactions. A load on a pin or a bore has no flank to be shown on, and is left out."""
    plain = {each.name for each in model.placements if not parts[each.part].flanks}
    both = on_both_parts(loads, {each.name: each.matrix for each in model.placements})
    return tuple(load for load in both if not {load.placement, load.mate} & plain)


def _landmark_data(marks: Mapping[str, Landmark]) -> list[dict[str, Any]]:
    return [vars(mark) | {"part": part, "placement": mark.placement.name} for part, mark in marks.items()]


def _part_data(skin: Skin) -> dict[str, Any]:
    used, caps = np.unique(skin.caps, return_inverse=True)
    return {
        # The flanks come first, so that their points have the same numbers in every table.
        "faces": [_face_data(face, skin) for face in sorted(skin.faces, key=lambda face: not face.patch.working)],
        "caps": {"points": skin.closed.vertices[used], "triangles": caps},
        "flankHeight": skin.flank_height,
        "cell": skin.cell,
        "tolerance": skin.tolerance,
        "hollow": is_hollow(skin),
        "straight": is_straight(skin),
        "hidesMates": hides_its_mates(skin),
    }


def _face_data(face: Face, skin: Skin) -> dict[str, Any]:
    return {
        "name": face.patch.name,
        "copies": face.patch.copies[:, :3],
        "teeth": tooth_labels(face, skin),
        "points": face.points,
        "normals": face.normals,
        "triangles": face.triangles,
        "edges": face.edges,
        "flank": flank_data(face) if face.patch.working else None,
    }


def _array(array: np.ndarray | np.generic) -> Any:
    """Return an array for JSON, in 32 bits."""
    if isinstance(array, np.generic):
        return array.item()
    return _typed(array, "Float32Array", "<f4") if array.dtype.kind == "f" else _typed(array, "Uint32Array", "<u4")


def _typed(array: np.ndarray, name: str, layout: str) -> dict[str, str]:
    """Return an array flattened, under a key that names the JavaScript type."""
    return {name: base64.b64encode(array.astype(layout).tobytes()).decode()}
