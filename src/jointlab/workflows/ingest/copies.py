"""Tell a copy of a log that nobody has asked to store."""

import re

from jointlab.reading.sheets import name_key
from jointlab.workflows.ingest.planning import AtomicGroup, IncomingSpecimen
from jointlab.workflows.ingest.whereabouts import Whereabouts


def unasked_copy_of(entry: IncomingSpecimen, parcel: AtomicGroup, where: Whereabouts) -> str | None:
    """The specimen of its campaign that a new log is a copy of. A row of its own name asks for a second one."""
    if entry.curve is None or parcel.place in where.at:
        return None
    identity, sha256 = entry.identity, entry.curve.facts.source_sha256
    originals = [
        (one.label, {one.name_key, one.ingested_key})
        for one in where.holders(sha256)
        if identity.campaign in (one.campaign, one.origin.campaign)
    ]
    if (first := where.first_with(sha256)) and where.place_of[first] != parcel.place:
        other = where.identity(first)
        # Of two that come together under unrelated names, neither is known to be the copy.
        is_named_after = re.search(rf"(?<!\d){re.escape(first.source.stem)}(?!\d)", identity.alias)
        if other.campaign == identity.campaign and is_named_after:
            keys = {name_key(other.name), *(placed.key for placed in first.rows)}
            originals.append((f"{other.campaign}/{other.name}", keys))
    has_own_row = identity.rows and not any(identity.rows[0].key in keys for _, keys in originals)
    return originals[0][0] if originals and not has_own_row else None
