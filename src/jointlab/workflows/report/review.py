"""The report's photos, and its signature block."""

from collections import defaultdict

from jointlab.specimens.scope import Scope
from jointlab.store import sources
from jointlab.store.review import acceptances, photos
from jointlab.tables.table import Table
from jointlab.wording import counted, listed
from jointlab.workflows.report.document import Chapter, Picture
from jointlab.workflows.report.records import naming, text_table
from jointlab.workflows.report.section import Section
from jointlab.workflows.review.photos import photo_preview

#: About 100 kB each. More than this are listed, and not shown.
MAX_PHOTOS = 300
_PHOTO_PIXELS = 900
_BLANK = "_" * 24


def photos_chapter(scope: Scope, specimens: Table) -> Chapter | None:
    attached = photos.of_specimens(scope.tx, [row["id"] for row in specimens.rows])
    pictures: list[Picture] = []
    left_out = []
    for row in specimens.rows:
        for photo in attached[row["id"]]:
            has_room = len(pictures) < MAX_PHOTOS
            if has_room and (jpeg := photo_preview(sources.original(scope.tx, photo.sha256), _PHOTO_PIXELS)):
                mode = f" Failure mode: {row['failure_mode']}." if row["failure_mode"] else ""
                pictures.append(Picture.of_image(f"{row['specimen']}: {photo.name}.{mode}", jpeg))
            else:
                left_out.append(f"{photo.name} ({row['specimen']})")
    paragraphs = ["These are reduced copies. The store keeps the files unchanged: jointlab original --photo gives one."]
    if left_out:
        paragraphs.append(f"Attached, but not shown here: {listed(left_out, MAX_PHOTOS)}.")
    return Chapter("Photos", paragraphs, (), pictures) if pictures or left_out else None


def signatures_section(scope: Scope, specimens: Table) -> Section:
    names, rows = naming(specimens), specimens.rows
    accepted = [row for row in rows if row["accepted"]]
    given = acceptances.open_of(scope.tx, [row["id"] for row in accepted])
    times = defaultdict(list)
    for acceptance in given.values():
        times[acceptance.author].append(acceptance.created_at)
    paragraphs = [
        f"{len(accepted):,} of {counted(len(rows), 'specimen')} accepted. "
        "An acceptance is of exactly the result in this report. Times are in UTC."
    ]
    if lapsed := [row["specimen"] for row in rows if "acceptance_lapsed" in row["flags"]]:
        paragraphs.append(f"Accepted once, but changed since and not accepted now: {listed(lapsed, 50)}.")
    signers = [(name, f"{len(own):,}", f"{min(own):%F %R}", f"{max(own):%F %R}") for name, own in sorted(times.items())]
    each = [
        (*(row[name] for name in names), one.author, f"{one.created_at:%F %R}", one.reason)
        for row in accepted
        for one in [given[row["id"]]]
    ]
    roles = [(role, _BLANK, _BLANK, _BLANK) for role in ("Tested by", "Approved by")]
    tables = [
        ("Each acceptance", text_table((*names, "accepted_by", "time", "reason"), each)),
        ("Who accepted results", text_table(("accepted_by", "specimens", "first", "last"), signers)),
        ("Signatures", text_table(("role", "name", "date", "signature"), roles)),
    ]
    return Section("Acceptance and signatures", paragraphs, tables)
