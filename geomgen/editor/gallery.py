"""What a new design can start from: each kind's example, or a duty."""

import base64
import re
import tomllib
from functools import cache
from typing import Any

from geomgen.mechanisms.train.keys import Stage
from geomgen.public_names import KINDS
from geomgen.shipped import picture_file, profile_text
from geomgen.sizing.front import SIZED_KINDS

_FIRST = ("coupling", "roller-screw", "conical")


def gallery() -> list[dict[str, Any]]:
    """Return each kind, with its example in a sentence and a picture, and whether a duty can size it."""
    return [
        {
            "kind": kind,
            "about": _first_sentence(profile_text(kind)),
            "picture": f"data:image/png;base64,{base64.b64encode(picture_file(kind).read_bytes()).decode()}",
            "sized": kind in SIZED_KINDS,
        }
        for kind in dict.fromkeys([*_FIRST, *KINDS])
    ]


@cache
def stage_example(kind: str) -> dict[str, Any]:
    """Return a kind's example as a stage of a train, which settles its load."""
    stage = Stage(tomllib.loads(profile_text(kind)))
    return {key: value for key, value in stage.items() if key not in stage.settled}


def _first_sentence(profile: str) -> str:
    comment = profile.partition("\n")[0].removeprefix("# ")
    return re.split(r"\.(?: |$)|: the example| \(docs/", comment)[0] + "."
