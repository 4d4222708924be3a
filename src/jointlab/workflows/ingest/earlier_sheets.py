"""Find the stored sheets that were uploaded before their logs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from jointlab.context import Context
from jointlab.errors import InputError
from jointlab.reading.sheets import name_key, read_sheet
from jointlab.reading.sources import Source
from jointlab.store import campaigns, sources
from jointlab.store.packing import pack_file
from jointlab.workflows.ingest.request import IngestRequest
from jointlab.workflows.ingest.sheet_rows import FoundFiles, PlacedRow, SheetFile

#: A log follows its sheet closely. Reading every sheet that a lab ever had would slow each upload.
_SHEETS_TRIED = 10


def earlier_sheets(context: Context, request: IngestRequest) -> Iterator[FoundFiles]:
    """Newest first: those of the upload's campaign and, where it names none, of other uploaded campaigns.

    Many specimens are called "1" or "A", so another campaign lends only the rows that plainly wait for a log.
    """
    if not context.store.exists():
        return
    own = request.campaign or request.default_campaign or ""
    with context.store.reading() as tx:
        others = [] if request.campaign else [name for name, folders in campaigns.folders(tx).items() if not folders]
        found = sources.newest_sheets(tx, [own, *others])
    for sha256, filled in islice(found.items(), _SHEETS_TRIED):
        with context.store.reading() as tx:
            name, data = sources.name_of(tx, sha256) or "", sources.original(tx, sha256)
            awaits = sources.awaiting_logs(tx, filled)
        try:
            rows = read_sheet(data, name, request.sheet_options, request.limits).rows
        except InputError:
            continue  # it needed options that this upload does not give
        source = Source(name, name, (), Path(), len(data), Path())
        sheet = SheetFile(source, pack_file(name, data), given=True, earlier=True)
        names_campaigns = any(row.campaign in filled for row in rows)
        lent = []
        for row in rows:
            campaign = (row.campaign or own) if names_campaigns else own if own in filled else filled[0]
            if campaign == own or (
                not request.campaign and awaits.get((campaign, name_key(row.specimen)), names_campaigns)
            ):
                lent.append(PlacedRow(sheet, replace(row, campaign=campaign)))
        yield FoundFiles([], lent, [sheet])
