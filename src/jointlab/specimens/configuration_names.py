"""Build a configuration's automatic name from its defining fields."""

import re
import zlib
from collections.abc import Mapping

from jointlab.fields import RATIOS, SETTABLE, Value

#: How each defining field reads in a configuration's name, in order. Any other is named in full.
_NAME_PARTS = {
    "kind": "{}",
    "fastener": "{}",
    "fasteners": "n{}",
    "diameter": "d{}",
    "hole_diameter": "hole{}",
    "shear_planes": "{}plane",
    "load_angle": "{}deg",
    "members": "{}",
    "end_distance": "e{}",
    "side_distance": "s{}",
    "pitch": "p{}",
    "gauge": "g{}",
    "width": "w{}",
    "loading": "{}",
}
_NAME_PARTS |= {
    name: name.replace("_", "-") + "{}"
    for name, field in SETTABLE.items()
    if field.defines_configuration and name not in _NAME_PARTS and not name.startswith(("main_", "side_"))
}
#: Far beyond any real name, and well within what a PostgreSQL index takes.
MAX_NAME_LENGTH = 500


def configuration_name(fields: Mapping[str, Value], extras: Mapping[str, Value] | None = None) -> str:
    """The name given, else one that spells out every defining field, so that equal names mean replicates.

    >>> configuration_name({"fastener": "Bolt", "diameter": 12.7, "load_angle": 90.0, "moisture_content": 12.0})
    'bolt_d12.7_90deg'
    >>> configuration_name({"main_material": "GL24h", "main_thickness": 130.0, "side_material": "steel"})
    'gl24h-130+steel'
    >>> configuration_name({"kind": "simulated", "rows": 2}, {"ET_over_EL": 0.2})
    'simulated_rows2_et-over-el-0.2'
    """
    if "configuration" in fields:
        return str(fields["configuration"])
    name = "_".join(name_parts(fields, extras).values()) or "unspecified"
    return name if len(name) <= MAX_NAME_LENGTH else f"{name[: MAX_NAME_LENGTH - 9]}@{zlib.crc32(name.encode()):08x}"


def name_parts(fields: Mapping[str, Value], extras: Mapping[str, Value] | None) -> dict[str, str]:
    """The parts of the automatic name, in order, by the field that each stands for."""
    implied = {ratio.name for ratio, length in RATIOS.items() if length in fields and "diameter" in fields}
    words = {
        name: _word(value)
        for name, value in fields.items()
        if SETTABLE[name].defines_configuration and name not in implied and (name, value) != ("kind", "joint")
    }
    main, side = (
        "-".join(words[name] for name in (f"{member}_material", f"{member}_thickness") if name in words)
        for member in ("main", "side")
    )
    words["members"] = f"{main}+{side}" if side else main
    parts = {name: part.format(words[name]) for name, part in _NAME_PARTS.items() if words.get(name)}
    if fields.get("kind") == "simulated":
        # A simulation has no replicates: what else its table says is a parameter of the study.
        studied = {name: fields[name] for name in ("friction_coefficient",) if name in fields} | dict(extras or {})
        parts |= {f"extra {name}": f"{_word(name)}-{_word(value)}" for name, value in sorted(studied.items())}
    return parts


def _word(value: Value) -> str:
    return f"{value:.6g}" if isinstance(value, int | float) else re.sub(r"[\s,*?_+]+", "-", str(value).lower())
