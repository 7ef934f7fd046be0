"""What a built design made of the keys that were left out, and which tables its parts may have, by dotted path."""

from collections.abc import Iterator, Mapping
from typing import Any

from geomgen.design.material_keys import is_unstated
from geomgen.design.origin import is_free
from geomgen.design.part_keys import PartKeys
from geomgen.design.properties import Properties
from geomgen.design.remedies import as_written
from geomgen.design.solution import Solution
from geomgen.design.tooth_keys import RackKeys
from geomgen.mechanisms.base import Design
from geomgen.model import Model, for_back_ends

_GAUGES = ("span_teeth", "pin_diameter")


def worked_out(design: Design, model: Model) -> dict[str, Any]:
    """Return the value that `model` has for each key that its design leaves to be worked out, or to be inherited.

    A pair is given whole if either entry was left open. A key that has a fixed default, or that came to nothing, is
    not given. The values are plain TOML data.
    """
    solution, built = for_back_ends(model).solution, model.report.design
    found = _left_open(design, built, solution)
    for number, stage in enumerate(solution.stages(), 1):
        given = dict(design)["stages"][number - 1]
        # The stage's own design holds its load, and the train's report the keys that join it to the one before.
        keys = built["stages"][number - 1] | dict(stage.keys)
        own = _left_open(given.kind(**given.own), keys, stage.solution) | _filled(dict(given.joint), keys)
        handed_down = (key for key, value in design if key in design.model_fields_set and key not in given)
        own |= {key: keys[key] for key in handed_down if key != "parts" and keys.get(key) is not None}
        found |= {f"stages.{number}.{key}": value for key, value in own.items()}
    return {path: as_written(value) for path, value in found.items()}


def tabled_parts(model: Model) -> list[str]:
    """Return the path of the table that each part may have, as `parts.wheel` or `stages.2.parts.pinion`."""
    solution = for_back_ends(model).solution
    stages = enumerate(solution.stages(), 1)
    in_stages = [f"stages.{number}.parts.{name}" for number, stage in stages for name in stage.solution.parts]
    return in_stages or [f"parts.{name}" for name in solution.parts]


def _left_open(design: Design, built: Mapping[str, Any], solution: Solution) -> dict[str, Any]:
    """Return the worked-out keys of one design or stage, with those of its part tables."""
    materials = [_of_material(each) for each in solution.properties.values()]
    # At the top, a material's figure stands only if every part has it.
    common = {
        key: value if all(each[key] == value for each in materials) else None for key, value in materials[0].items()
    }
    found = _filled(dict(design), {**built, **{key: common[key] for key in common if key not in solution.worked_out}})
    for name in () if design.kind == "train" else solution.parts:
        table = design.parts.get(name, {})
        own = dict(_of_part(design, built, solution, name))
        found |= _filled({key: table.get(key) for key in own}, own, f"parts.{name}.")
    return found


def _of_part(design: Design, built: Mapping[str, Any], solution: Solution, name: str) -> Iterator[tuple[str, Any]]:
    """Yield the keys of a part's table with the values that the part has."""
    properties = solution.properties[name]
    yield from ((key, getattr(properties.stated, key)) for key in PartKeys.model_fields)
    yield from _of_material(properties).items()
    yield from solution.worked_out_in_tables.get(name, {}).items()
    if name in design._own_racks and not design.parts.get(name, {}).keys() & RackKeys.model_fields:
        yield from ((key, built.get(key)) for key in RackKeys.model_fields)
    for key in _GAUGES if name in design._toleranced else ():
        if isinstance(value := built.get(key), list) and name in design._members:
            yield key, value[design._members.index(name)]
        elif len(solution.parts) == 1:
            yield key, value


def _of_material(properties: Properties) -> dict[str, Any]:
    figures = ("hardness", "contact_limit", "bending_limit", "yield_strength", "tensile_strength", "density")
    elastic = properties.elastic
    return {key: getattr(properties, key) for key in figures} | {
        "material_quality": properties.grade and properties.quality,
        "elastic_modulus": elastic.elastic_modulus,
        "poisson_ratio": elastic.poisson_ratio,
    }


def _filled(given: Mapping[str, Any], built: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Return the built value of each key that is left open in `given`, and that came to something."""
    values = {key: built.get(key) for key, value in given.items() if is_free(value) or is_unstated(value)}
    return {
        prefix + key: value for key, value in values.items() if as_written(value) not in (None, as_written(given[key]))
    }
