"""The design file that `geomgen new` makes: a kind's shipped profile, with every other key as a comment."""

import json
import re
import tomllib

from geomgen.design.remedies import assignments
from geomgen.design.schema import Key, by_group, describe, with_unit
from geomgen.loading import design_class
from geomgen.shipped import profile_text


def template(kind: str, as_json: bool = False) -> str:
    design = design_class(kind)
    profile = profile_text(design.kind)
    keys = tomllib.loads(profile)
    if as_json:
        return json.dumps(keys, indent=2) + "\n"
    groups = by_group(key for key in describe(design) if key.name not in (*keys, "parts"))
    lines = (f"\n# {heading[0].upper()}{heading[1:]}\n{''.join(map(_line, own))}" for heading, own in groups.items())
    optional = f"# These keys are optional, and their values are only examples.\n{''.join(lines)}"
    tables = "# Hubs, webs, holes and chamfers go in a table for each part, such as [parts.NAME]: see docs/parts.md.\n"
    # A key under a table's heading would belong to that table.
    top, *rest = re.split(r"(?m)^(?=(?:#.*\n)*\[)", profile, maxsplit=1)
    return "\n".join([top.rstrip() + "\n", optional, *rest, _stage_keys() if "stages" in keys else tables])


def _stage_keys() -> str:
    from geomgen.mechanisms.train.keys import Joint

    lines = "".join(map(_line, describe(Joint)))
    return (
        f"# Optional keys of a stage, besides those of its kind.\n{lines}\n"
        "# A part's table stands under its stage, as [stages.parts.NAME]: see docs/parts.md.\n"
    )


def _line(key: Key) -> str:
    return f"# {assignments({key.name: key.example}):<34} # {with_unit(key)}\n"
