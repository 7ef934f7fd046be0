"""The headings under which forms and the manual list keys.

A name means the same in every kind, so most keys are placed here once. A class places the keys that only it has, and
any that it uses in another sense, in its own `_key_groups`.
"""

from collections.abc import Mapping
from fnmatch import fnmatchcase

from geomgen.design.material_keys import MaterialKeys
from geomgen.design.part_keys import AccuracyKeys
from geomgen.design.tooth_keys import GaugeKeys, HobKeys

# Each heading has the names of its keys, between spaces. A star stands for any text, and an exact name wins over it.
KeyGroups = Mapping[str, str]

_FIRST = "teeth"
_LAST = "other"
# The headings stand in the order in which a designer needs them. Those of a class itself follow the first.
_SHARED: KeyGroups = {
    "teeth": "module teeth face_width pressure_angle helix_angle herringbone internal shift backlash tip_diameter",
    "profile shifts": "*_shift",
    "bores and rims": "bore keyway outer_diameter *_bore *_keyway *_outer_diameter",
    "loads": "torque power speed force direction life load_spectrum application_factor",
    "material": " ".join(key for key in MaterialKeys.model_fields if not key.startswith("least_")),
    "mounting": "center_distance center_distance_tolerance shaft_angle offset misalignment mounting_distance* *_error",
    "flank modifications": "crowning profile_crowning tip_relief tip_relief_height",
    "tip diameters": "*_tip_diameter",
    "basic rack": "rack addendum dedendum root_radius",
    "cutting tools": " ".join(["shaper_teeth shaper_shift shaper_tip_radius shaper_addendum", *HobKeys.model_fields]),
    "lubrication": "oil_* friction",
    "rating factors": "*_factor pitting_allowed best_conditions helix_modification verified_pattern optimum_relief",
    "pinion shaft": "pinion_offset bearing_span shaft_diameter shaft_layout shaft_stiffened",
    "safety": "safety *_safety",
    "tolerances": " ".join(["*_deviation", *AccuracyKeys.model_fields]),
    "measurement": " ".join(GaugeKeys.model_fields),
    "assembly": "rotation stages",
    "parts": "parts",
    "limits": "max_outer_diameter max_* min_*",
    "search": "rows settings",
}


def grouped(keys: list[str], own: KeyGroups) -> dict[str, str]:
    """Return the heading of each key, with the keys in the order of their headings."""
    headings = list(dict.fromkeys([_FIRST, *(name for name in own if name not in _SHARED), *_SHARED, _LAST]))
    placed = {key: _heading(key, own) or _heading(key, _SHARED) or _LAST for key in keys}
    return dict(sorted(placed.items(), key=lambda item: headings.index(item[1])))


def _heading(key: str, groups: KeyGroups) -> str | None:
    matches = [
        (name != key, heading) for heading, names in groups.items() for name in names.split() if fnmatchcase(key, name)
    ]
    return min(matches, key=lambda match: match[0])[1] if matches else None
