"""Update a specimen's fields, and describe the change for its history."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from jointlab.errors import InputError
from jointlab.fields import SETTABLE
from jointlab.reading.sheets import Values, check_fields, failure_modes, name_key
from jointlab.results import RESULTS
from jointlab.specimens.configuration_names import MAX_NAME_LENGTH, configuration_name
from jointlab.store.column_types import storable
from jointlab.store.specimens import Description

Known = TypeVar("Known")

REPORTED_COLUMNS = {result.name: f"reported_{result.column}" for result in RESULTS}


def blank(campaign: str, name: str) -> Description:
    return renamed(Description("", "", "", configuration=""), campaign, name)


def renamed(description: Description, campaign: str, name: str) -> Description:
    """Under the names as the store will hold them, so that they are found again."""
    campaign, name = storable(campaign).strip(), storable(name).strip()
    return replace(description, campaign=campaign, name=name, name_key=name_key(name))


def with_values(description: Description, values: Values, place: str) -> tuple[Description, list[str]]:
    """The description with `values` in it (None clears one), and any warnings. The impossible is refused."""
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
        if not 0 < len(name) <= MAX_NAME_LENGTH:
            raise InputError(
                f"the {kind}'s name is empty or too long.", f"Give 1 to {MAX_NAME_LENGTH} characters.", place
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


def with_reason(detail: str, reason: str) -> str:
    return f"{detail} ({reason})" if detail and reason else detail or reason


def changes(old: Description, new: Description) -> list[str]:
    before, after = ({"campaign": one.campaign, "specimen": one.name, **by_column(one)} for one in (old, new))
    return [
        f"{name} {shown(before.get(name))} → {shown(after.get(name))}"
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]


def refuse_overwriting(old: Description, new: Description) -> None:
    """For someone who may only add: an empty field may be filled, but no value changed."""
    now = {"specimen": new.name, **by_column(new)}
    if changed := [name for name, value in {"specimen": old.name, **by_column(old)}.items() if now.get(name) != value]:
        raise InputError(
            f"it would change {old.name}'s {changed[0]}, and your token may only add.", "Ask for a write token."
        )
