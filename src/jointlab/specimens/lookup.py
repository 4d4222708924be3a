"""Resolve a specimen's name or id to the stored specimen."""

import difflib

from jointlab.errors import ConflictError, NotFoundError, UsageError
from jointlab.store import specimens
from jointlab.store.column_types import MAX_INTEGER, storable
from jointlab.store.curves import StoredCurve
from jointlab.store.database import Transaction
from jointlab.store.specimens import StoredSpecimen
from jointlab.wording import listed

#: A specimen's name, "campaign/name", or its id.
SpecimenRef = str | int


def find_specimen(tx: Transaction, reference: SpecimenRef, revision: int | None = None) -> StoredSpecimen:
    """Removed ones are found too. With `revision`, one that has changed since is refused."""
    if isinstance(reference, str):
        found = _named(tx, storable(reference))
    else:
        found = specimens.by_ids(tx, [int(reference)]) if 0 <= reference <= MAX_INTEGER else []
    if not found:
        names = [name for _, name, _ in specimens.names(tx)] if isinstance(reference, str) else []
        nearest = difflib.get_close_matches(str(reference), names, n=1)
        remedy = f"Did you mean {nearest[0]}?" if nearest else "jointlab query lists them."
        if "=" in str(reference):
            remedy = "Name one, not a filter. To change many at once, give the filter with --where."
        raise NotFoundError(f'There is no specimen "{reference}".', remedy)
    if len(found) > 1:
        raise UsageError(
            f'Several campaigns have a "{reference}".', f"Say which: {listed([one.label for one in found])}."
        )
    if revision is not None and found[0].revision != revision:
        remedy = "Look at it again, then make your change."
        raise ConflictError("someone changed it after you opened it.", remedy, found[0].label)
    return found[0]


def _named(tx: Transaction, text: str) -> list[StoredSpecimen]:
    from jointlab.reading.sheets import name_key

    # Either name may itself hold a slash.
    splits = [(text[:at], text[at + 1 :]) for at, character in enumerate(text[:1000]) if character == "/"]
    candidates = specimens.by_keys(tx, {name_key(text), *(name_key(name) for _, name in splits)})
    for campaign, name in splits:
        same_name = [one for one in candidates if one.description.name_key == name_key(name)]
        exact = [one for one in same_name if one.description.campaign == campaign]
        if found := exact or [one for one in same_name if one.description.campaign.lower() == campaign.lower()]:
            return found
    return [one for one in candidates if one.description.name_key == name_key(text)]


def log_of(specimen: StoredSpecimen) -> StoredCurve:
    if specimen.log is None:
        raise UsageError("it has no curve, only what its sheet says.", "Ingest its log first.", specimen.label)
    return specimen.log
