"""Attach the photos that are named after a specimen, like B-07.jpg or B-07_failure.jpg."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from jointlab.context import Context
from jointlab.errors import InputError
from jointlab.reading.sheets import name_key
from jointlab.reading.sources import Source
from jointlab.store import specimens
from jointlab.store.review import photos
from jointlab.wording import counted, listed
from jointlab.workflows.ingest.report import IngestOutcome, Reporter
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.review.photos import check_photo_size, keep_photo, media_type_of

#: Where a name may end. After a hyphen or a dot only a word may follow, since B-1-2 and B-1.5 are other specimens.
_ENDS = re.compile(r"[_ (]|[-.](?=[^\W\d_]{3})")


class _Owner(NamedTuple):
    campaign: str
    name: str


def attach_found_photos(
    context: Context, request: IngestRequest, found: Sequence[Source], logs: Sequence[Source], reporter: Reporter
) -> None:
    """Call it last. A photo goes to a specimen of the campaigns that were ingested; if it came alone, of any."""
    outcomes = reporter.report.outcomes
    places = {
        _Owner(one.campaign, one.specimen): at for at, one in enumerate(outcomes) if one.campaign and one.specimen
    }
    files = {owner: outcomes[at].file for owner, at in places.items()}
    campaigns = {request.campaign} if request.campaign else {owner.campaign for owner in places}
    owners: dict[str, set[_Owner]] = defaultdict(set)
    stems = {log.label: log.stem for log in logs}
    for owner, file in files.items():
        owners[name_key(owner.name)].add(owner)
        owners[name_key(stems.get(file, owner.name))].add(owner)
    if context.store.exists():
        with context.store.reading() as tx:
            for campaign, name, key in specimens.names(tx):
                if campaign in campaigns or not (campaigns or outcomes):
                    owners[key].add(_Owner(campaign, name))
    came_alone, unnamed = not outcomes, []
    for source in found:
        named = next((owners[key] for key in _keys(source.stem) if key in owners), set())
        nearness = {owner: _shared_folders(source.label, files.get(owner, "")) for owner in named}
        nearest = [owner for owner in sorted(named) if nearness[owner] == max(nearness.values())]
        if len(nearest) > 1:
            names = listed([f"{owner.campaign}/{owner.name}" for owner in nearest])
            reporter.warn_about(source.label, f"not attached, since it may be of {names}. Attach it to one by name.")
        if len(nearest) != 1:
            unnamed += [] if nearest else [source.name]
            continue
        try:
            is_new = _attach(context, nearest[0], source, request.dry_run)
        except InputError as error:
            reporter.warn_about(source.label, f"not attached: {error.cause} {error.remedy}")
            continue
        at = places.setdefault(nearest[0], len(outcomes))
        outcomes += [IngestOutcome(source.label, *nearest[0], "unchanged")] if at == len(outcomes) else []
        if is_new:
            old = outcomes[at]
            detail = "; ".join(filter(None, (old.detail, f"photo {source.name}")))
            outcomes[at] = replace(old, status="updated" if old.status == "unchanged" else old.status, detail=detail)
    if came_alone and not outcomes:
        remedy = "Give test logs; or name each photo after a stored specimen, like B-07_failure.jpg."
        reporter.refuse(
            InputError("there is no log or specimen sheet, and no photo to attach.", remedy, found[0].label)
        )
    elif unnamed:
        passed = f"Passed over {counted(len(unnamed), 'file')} of no test data"
        reporter.warn(f"{passed}, named after no specimen: {listed(unnamed, 5)}.")


def _keys(stem: str) -> Iterator[str]:
    """Of the names that a photo may be of, the longest first.

    >>> list(_keys("B-07_failure 2")), list(_keys("B-1-2")), list(_keys("B-1-side"))
    (['b07failure2', 'b07failure', 'b07'], ['b1-2'], ['b1side', 'b1'])
    """
    ends = [len(stem), *reversed([match.start() for match in _ENDS.finditer(stem) if match.start()])]
    return (name_key(stem[:end]) for end in ends)


def _shared_folders(photo: str, log: str) -> int:
    """How many folders the two paths have in common; -1 without a log."""
    folders = [re.split(r"[/\\]", label)[:-1] for label in (photo, log)]
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(*folders, strict=False)))) if log else -1


def _attach(context: Context, owner: _Owner, source: Source, dry_run: bool) -> bool:
    """Gives whether the photo is new to the specimen. One that was taken off it stays off."""
    check_photo_size(source.label, source.size)
    media_type_of(source.label, data := source.read())
    if not context.store.exists():
        return True
    sha256 = hashlib.sha256(data).hexdigest()
    with context.store.reading() if dry_run else context.store.writing() as tx:
        for specimen in specimens.by_keys(tx, [name_key(owner.name)]):
            if (specimen.description.campaign, specimen.description.name) == owner:
                known = photos.of_specimens(tx, [specimen.id], removed_too=True)[specimen.id]
                if any(photo.sha256 == sha256 for photo in known):
                    return False
                return dry_run or keep_photo(tx, specimen.id, source.name, data, context.author)
    return dry_run
