"""Tell a copy of a log that nobody has asked to store."""

import re

from jointlab.errors import InputError
from jointlab.reading.sheets import name_key
from jointlab.workflows.ingest.planning import AtomicGroup, IncomingSpecimen
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.whereabouts import Whereabouts


class StoredElsewhereError(InputError):
    """The log is a copy of one in another campaign, as a rule with its whole folder."""


def unasked_copy_of(
    entry: IncomingSpecimen, parcel: AtomicGroup, where: Whereabouts, request: IngestRequest
) -> str | None:
    """What a new log is a copy of. A row of its own name, a campaign's name or an upload asks for a second one."""
    if entry.curve is None or request.uploaded_to or parcel.place in where.at:
        return None
    identity, sha256 = entry.identity, entry.curve.facts.source_sha256
    originals = [
        (one.label, {one.campaign, one.origin.campaign}, {one.name_key, one.ingested_key})
        for one in where.holders(sha256)
    ]
    if (first := where.first_with(sha256)) and where.place_of[first] != parcel.place:
        other = where.identity(first)
        keys = {name_key(other.name), *(placed.key for placed in first.rows)}
        # Of two that come together under unrelated names, neither is known to be the copy.
        if other.campaign != identity.campaign or re.search(
            rf"(?<!\d){re.escape(first.source.stem)}(?!\d)", identity.alias
        ):
            originals.append((f"{other.campaign}/{other.name}", {other.campaign}, keys))
    if beside := [(label, keys) for label, campaigns, keys in originals if identity.campaign in campaigns]:
        has_own_row = identity.rows and not any(identity.rows[0].key in keys for _, keys in beside)
        return None if has_own_row else beside[0][0]
    if identity.campaign_is_named or not originals:
        return None
    campaign = min(originals[0][1])
    raise StoredElsewhereError(
        f'the same bytes are in the campaign "{campaign}", from a folder that is still there.',
        f'Give --campaign "{campaign}" to update that one, or --campaign with a new name to store a second copy.',
    )
