"""What an acceptance rests on, and whether a specimen still has it."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from jointlab.store.specimens import StoredSpecimen


def accepted_inputs(specimen: StoredSpecimen, field_names: Iterable[str]) -> dict[str, Any]:
    """As JSON. The recipe is stored beside it, and the algorithm is no part of it."""
    inputs = {
        "curve": specimen.curve and (specimen.curve.facts.digest, specimen.curve.facts.flags),
        "overrides": {override.kind: override.value for override in specimen.overrides},
        "fields": {name: specimen.description.fields.get(name) for name in field_names},
        "reported": {} if specimen.curve else specimen.description.reported,
    }
    return dict(json.loads(json.dumps(inputs, default=str)))


def changed_since(specimen: StoredSpecimen, accepted: Mapping[str, Any]) -> list[str]:
    """In words, which of the `accepted_inputs` the specimen no longer has."""
    present = accepted_inputs(specimen, accepted["fields"])
    words = {"curve": "the curve", "overrides": "an override", "reported": "a reported value"}
    fields = [name for name, value in accepted["fields"].items() if present["fields"][name] != value]
    changed = [word for part, word in words.items() if present[part] != accepted[part]]
    return [*changed, *(f"the {name.replace('_', ' ')}" for name in fields)]
