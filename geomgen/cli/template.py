"""The design file that `geomgen new` makes: a kind's shipped profile, with every other key as a comment."""

import json
import re
import tomllib
from itertools import starmap

from pydantic.fields import FieldInfo

from geomgen.design.part_keys import PartKeys
from geomgen.design.remedies import assignments
from geomgen.design.schema import with_unit
from geomgen.loading import design_class
from geomgen.shipped import profile_text


def template(kind: str, as_json: bool = False) -> str:
    design = design_class(kind)
    profile = profile_text(design.kind)
    keys = tomllib.loads(profile)
    if as_json:
        return json.dumps(keys, indent=2) + "\n"
    lines = [
        _line(key, field)
        # A kind's own keys come first, and then those that every kind has.
        for key, field in sorted(design.model_fields.items(), key=lambda item: item[0] in PartKeys.model_fields)
        if key not in keys and key != "parts"
    ]
    optional = f"# Optional keys, with example values. Bare numbers are mm and degrees.\n{''.join(lines)}"
    tables = "# Hubs, webs, holes and chamfers go in a table for each part, such as [parts.NAME]: see docs/parts.md.\n"
    # A key under a table's heading would belong to that table.
    top, *rest = re.split(r"(?m)^(?=(?:#.*\n)*\[)", profile, maxsplit=1)
    return "\n".join([top.rstrip() + "\n", optional, *rest, _stage_keys() if "stages" in keys else tables])


def _stage_keys() -> str:
    from geomgen.mechanisms.train.keys import Joint

    lines = "".join(starmap(_line, Joint.model_fields.items()))
    return (
        f"# Optional keys of a stage, besides those of its kind.\n{lines}\n"
        "# A part's table stands under its stage, as [stages.parts.NAME]: see docs/parts.md.\n"
    )


def _line(key: str, field: FieldInfo) -> str:
    return f"# {assignments({key: (field.examples or [None])[0]}):<34} # {with_unit(field)}\n"
