"""Changing what is said about a specimen, and saying what changed."""

import re
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from jointlab.errors import InputError
from jointlab.fields import RATIOS, SETTABLE, Value
from jointlab.reading.sheets import Values, check_fields, failure_modes, name_key
from jointlab.results import RESULTS
from jointlab.store.specimens import Description

Known = TypeVar("Known")

REPORTED_COLUMNS = {result.name: f"reported_{result.column}" for result in RESULTS}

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
_LONGEST_NAME = 500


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
    parts = [part.format(words[name]) for name, part in _NAME_PARTS.items() if words.get(name)]
    if extras and fields.get("kind") == "simulated":
        # A simulation has no replicates: what else its table says is a parameter of the study.
        parts += [f"{_word(name)}-{_word(value)}" for name, value in sorted(extras.items())]
    name = "_".join(parts) or "unspecified"
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}@{zlib.crc32(name.encode()):08x}"


def _word(value: Value) -> str:
    return f"{value:.6g}" if isinstance(value, int | float) else re.sub(r"[\s,*?_+]+", "-", str(value).lower())


def blank(campaign: str, name: str) -> Description:
    return Description(campaign.strip(), name.strip(), name_key(name.strip()), configuration="")


def renamed(description: Description, campaign: str, name: str) -> Description:
    return replace(description, campaign=campaign.strip(), name=name.strip(), name_key=name_key(name.strip()))


def with_values(description: Description, values: Values, place: str) -> tuple[Description, list[str]]:
    """The description with `values` in it (None clears one), and any doubts. The impossible is refused."""
    fields = _merged(description.fields, values.fields)
    try:
        warnings = check_fields(fields, "")
    except InputError as error:
        raise InputError(error.cause, error.remedy, place) from None
    spelling = {name.lower(): name for name in description.extras}
    extras = _merged(
        description.extras, {spelling.get(name.lower(), name): value for name, value in values.extras.items()}
    )
    changed = replace(
        description,
        configuration=configuration_name(fields, extras),
        fields=fields,
        extras=extras,
        reported=_merged(description.reported, values.reported),
        failure_modes=tuple(failure_modes(str(fields["failure_mode"]))) if "failure_mode" in fields else (),
    )
    names = {"campaign": changed.campaign, "specimen": changed.name, "configuration": changed.configuration}
    for kind, name in [*names.items(), *(("column", name) for name in changed.extras)]:
        if not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(
                f"the {kind}'s name is empty or too long.", f"Give 1 to {_LONGEST_NAME} characters.", place
            )
    return changed, warnings


def _merged(old: Mapping[str, Known], new: Mapping[str, Known | None]) -> dict[str, Known]:
    return {name: value for name, value in {**old, **new}.items() if value is not None}


def by_column(values: Values | Description) -> dict[str, Any]:
    """Fields, extras and reported values together, under the names that a user sees."""
    return {
        **values.extras,
        **{SETTABLE[name].column: value for name, value in values.fields.items()},
        **{REPORTED_COLUMNS[name]: value for name, value in values.reported.items()},
    }


def shown(value: Any) -> str:
    return "empty" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def changes(old: Description, new: Description) -> list[str]:
    before, after = ({"campaign": one.campaign, "specimen": one.name, **by_column(one)} for one in (old, new))
    return [
        f"{name} {shown(before.get(name))} → {shown(after.get(name))}"
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
