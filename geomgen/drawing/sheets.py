"""All the sheets of a design."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from geomgen.design.manufacturing import Manufacturing
from geomgen.drawing import data, lettering
from geomgen.drawing.assembly_sheet import AssemblySheet
from geomgen.drawing.bar_sheet import BarSheet
from geomgen.drawing.marks import Sheet
from geomgen.drawing.part_sheet import PartSheet, shape_of
from geomgen.drawing.settings import ASSEMBLY, settings_by_sheet
from geomgen.drawing.usual_fits import with_usual_fits
from geomgen.errors import DesignError
from geomgen.progress import tracked
from geomgen.solids.mass import mass_properties
from geomgen.solved import SolvedDesign

_POUND = 0.45359237  # kg


def sheets(
    model: SolvedDesign, parts: Collection[str], given: Mapping[str, object], title: str = ""
) -> Iterator[tuple[str, Sheet]]:
    """Yield the sheets of those of the `parts` that are made, by name, and the assembly's if all are asked for.

    `given` holds the user's settings, and `title` is the design's name.

    Raises:
        DesignError: if a setting is wrong, or only bought parts are asked for.
    """
    tables = model.solution.manufacturing()
    manufacturing = {name: tables.get(name, Manufacturing()) for name in model.parts}
    made = [name for name in model.parts if not manufacturing[name].bought]
    if not set(made) & set(parts):
        raise DesignError(
            f"part = {', '.join(parts)!r}: a bought part has no drawing. part = {made[0]!r} would work.", "part"
        )
    has_assembly = len(model.placements) > 1
    settings = settings_by_sheet(given, [*made, *[ASSEMBLY] * has_assembly])
    title = lettering.printable(title)[:80]
    if lacking := lettering.lacking(title + "".join(text for own in settings.values() for text in own.fields.values())):
        warnings.warn(
            f"the PDF drawings' font lacks {' '.join(sorted(lacking))}. The DXF files hold them.", stacklevel=2
        )
    needed = Counter(placement.part for placement in model.placements)
    shapes = {name: shape_of(model.parts[name], manufacturing[name]) for name in made if name in parts}
    shapes = {name: with_usual_fits(shape) if settings[name].usual_fits else shape for name, shape in shapes.items()}
    masses = {name: _mass(model, name) for name in tracked("Weighing the parts", parts)}

    def entries(name: str, inches: bool) -> dict[str, str]:
        own = None if manufacturing[name].bought else model.solution.properties.get(name)
        return {
            "title": data.words(name) + (f", {title}" if title and title != name else ""),
            "number": manufacturing[name].bought,
            "material": (own and own.name) or "",
            "heat_treatment": data.heat_treatment(own),
            "quantity": str(needed[name]),
            "mass": _mass_text(masses[name], inches),
        }

    for name, shape in tracked("Drawing the parts", shapes.items()):
        kind = BarSheet if shape.bar else PartSheet
        yield name, kind(model, name, shape, settings[name], entries(name, settings[name].inches)).sheet()
    if has_assembly and len(parts) == len(model.parts):
        own = settings[ASSEMBLY]
        items = {
            name: entries(name, own.inches) | dict(settings[name].fields if name in made else {}) for name in parts
        }
        whole = _mass_text(sum(needed[name] * masses[name] for name in parts), own.inches)
        heading = {"title": f"Assembly, {title or model.report.kind}", "mass": whole}
        # A bought part that is only turned, as a bearing is, is cut as well, or it would hide what it holds.
        blanks = {name: model.parts[name].body.blank for name in parts if name not in made}
        turned = (name for name, blank in blanks.items() if blank and not blank.cuts)
        shapes |= {name: shape_of(model.parts[name], manufacturing[name]) for name in turned}
        yield ASSEMBLY, AssemblySheet(model, shapes, own, items=items, entries=heading).sheet()


def _mass(model: SolvedDesign, name: str) -> float:
    own = model.solution.properties.get(name)
    return 1e-9 * (own.density if own else 7850.0) * mass_properties(model.parts[name].topology).volume


def _mass_text(kg: float, inches: bool) -> str:
    amount, unit = (kg / _POUND, "lb") if inches else (kg, "kg") if kg >= 0.1 else (1000 * kg, "g")
    return f"{float(f'{amount:.3g}'):g} {unit}"
