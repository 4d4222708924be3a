"""`export_deposit`: the datasets, originals, README and citation in one zip. The same content gives the same bytes."""

import hashlib
import json
import shutil
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jointlab.analyses.summary import BY_CONFIGURATION, summary_table
from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.filesystem import replace_with_retry
from jointlab.fitting.refit import HAS_CURVE
from jointlab.parallel.workers import kept_workers
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import Scope, open_scope
from jointlab.store import sources
from jointlab.store.view import Selection
from jointlab.tables.printed import one_line
from jointlab.wording import counted, listed
from jointlab.workflows.deposit.citation import Citation, Creator, parse_license
from jointlab.workflows.deposit.collecting import place_originals, specimen_records
from jointlab.workflows.deposit.files import is_package
from jointlab.workflows.deposit.readme import abstract, write_readme
from jointlab.workflows.deposit.records import FORMAT, RECORDS, SpecimenRecord
from jointlab.workflows.publish import curves_file
from jointlab.workflows.publish.datapackage import build_manifest
from jointlab.workflows.publish.folder import MANIFEST, file_hash, flush
from jointlab.workflows.publish.table_files import TableWriter, write_tables
from jointlab.workflows.publish.workflow import fit_what_is_stale

#: Packing these again would gain little.
_PACKED = (".jpg", ".jpeg", ".png", ".webp", ".heic", ".xlsx", ".zip")


@dataclass(frozen=True)
class ExportRequest:
    filters: Sequence[str]
    title: str | None
    creators: Sequence[str]
    license: str | None
    recipe: RecipeChoice = None
    #: Without it, stale results are refused, and the store is only read.
    may_fit: bool = True


@kept_workers()
def export_deposit(context: Context, file: Path, request: ExportRequest) -> int:
    """Gives the number of specimens."""
    _check_target(file)
    creators = [Creator.parse(text) for text in request.creators or [context.author.replace(";", ",")]]
    citation = Citation(one_line(request.title or ""), creators, parse_license(request.license or ""))
    if request.may_fit:
        fit_what_is_stale(context, request.filters, request.recipe, None)
    with tempfile.TemporaryDirectory(prefix=".export-", dir=file.parent) as scratch, context.store.reading() as tx:
        scope, folder = open_scope(tx, request.filters, request.recipe), Path(scratch)
        if waiting := scope.view.count(scope.awaiting_fit):
            raise UsageError(f"{counted(waiting, 'specimen')} with stale results or none yet.", "Fit them first.")
        if not (records := list(specimen_records(scope))):
            raise NotFoundError("There is no specimen to export.", "Check the filters, or ingest some first.")
        campaigns = listed(sorted({one.campaign for one in records}), most=3)
        citation = replace(citation, title=citation.title or one_line(f"Tests of structural joints: {campaigns}"))
        originals = place_originals(records)
        _write_files(context, scope, folder, citation, records, originals)
        _pack(context, scope, folder, originals, draft := folder / "deposit.zip")
        _warn(context, scope, request, records)
        flush(draft)
        replace_with_retry(draft, file)
    return len(records)


def _check_target(file: Path) -> None:
    if file.suffix.lower() != ".zip":
        raise UsageError("a deposit is a zip archive.", "Name the file first, ending in .zip.", str(file))
    if not file.parent.is_dir():
        raise UsageError("its folder does not exist.", "Create it, or give another name.", str(file))
    if file.exists() and not (file.is_file() and is_package(file)):
        raise UsageError("something other than a deposit has this name already.", "Give another name.", str(file))


def _write_files(
    context: Context,
    scope: Scope,
    folder: Path,
    citation: Citation,
    records: Sequence[SpecimenRecord],
    originals: Mapping[str, tuple[str, str]],
) -> None:
    # Nothing of the rest of the store goes in: not its numbering, nor the columns that only other specimens have.
    ids = {one.id: number for number, one in enumerate(records, 1)}
    others = [one.column for one in scope.view.extras if not scope.view.distinct(one.column, scope.selection, limit=1)]
    records = [one.model_copy(update={"id": ids[one.id]}) for one in records]
    with_curve = [
        row | {"id": ids[row["id"]]} for row in scope.view.rows(scope.narrowed(HAS_CURVE), curves_file.NEEDED)
    ]
    writer = TableWriter(folder, all_as_csv=True, ids=ids)
    with curves_file.writing(folder, context.store, with_curve, None, context.observer) as finish_curves:
        provenance = write_tables(context, scope, summary_table(context, scope, BY_CONFIGURATION), writer, others)
        datasets = [*writer.datasets, finish_curves()]
    lines = ",\n".join(one.model_dump_json(exclude_defaults=True) for one in records)
    (folder / RECORDS).write_bytes(f"[\n{lines}\n]\n".encode())
    records_hash = file_hash(folder / RECORDS)
    version = hashlib.sha256((provenance.content_hash + records_hash).encode()).hexdigest()[:12]
    # Neither the time nor how the specimens were chosen is content.
    manifest: dict[str, Any] = build_manifest(version, datasets, replace(provenance, filters=()))
    del manifest["created"]
    manifest |= citation.for_manifest() | {"description": abstract(records)}
    manifest["resources"].append({"name": "specimens", "type": "json", "path": RECORDS, "hash": records_hash})
    manifest["sources"] = [
        {"title": name, "path": path, "hash": f"sha256:{key}"} for key, (name, path) in originals.items()
    ]
    manifest["jointlab"]["deposit_format"] = FORMAT
    recipes = {one.campaign: scope.recipe_of(one.campaign) for one in records if one.curve}
    flags = {flag for row in scope.view.rows(scope.selection, ["flags"]) for flag in row["flags"]}
    texts = {
        MANIFEST: json.dumps(manifest, indent=1) + "\n",
        "README.md": write_readme(
            citation, records, recipes, datasets, (path for _, path in originals.values()), flags
        ),
        "CITATION.cff": citation.to_cff(version, abstract(records)),
    }
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode(errors="replace"))


def _pack(context: Context, scope: Scope, folder: Path, originals: Mapping[str, tuple[str, str]], target: Path) -> None:
    written = sorted(folder.iterdir(), key=lambda path: path.name)
    with zipfile.ZipFile(target, "w") as archive:
        for path in written:
            with path.open("rb") as source, archive.open(_entry(path.name, path.stat().st_size), "w") as member:
                shutil.copyfileobj(source, member)
        for done, (sha256, (_, name)) in enumerate(originals.items(), 1):
            data = sources.original(scope.tx, sha256)
            archive.writestr(_entry(name, len(data)), data)
            context.observer.progress("Packing", done, len(originals))


def _entry(name: str, size: int) -> zipfile.ZipInfo:
    """With nothing in it of the machine or the hour."""
    entry = zipfile.ZipInfo(name)
    entry.create_system, entry.external_attr, entry.file_size = 3, 0o100644 << 16, size
    entry.compress_type = zipfile.ZIP_STORED if name.lower().endswith(_PACKED) else zipfile.ZIP_DEFLATED
    return entry


def _warn(context: Context, scope: Scope, request: ExportRequest, records: Sequence[SpecimenRecord]) -> None:
    given = {"--title": request.title, "--creator": request.creators, "--license": request.license}
    if missing := [flag for flag, value in given.items() if not value]:
        context.observer.warn(f"Before you make it public, export it again with {', '.join(missing)}.")
    rows = scope.view.rows(scope.selection, ["specimen", "needs_review"])
    if doubtful := [row["specimen"] for row in rows if row["needs_review"]]:
        context.observer.warn(f"It holds {counted(len(doubtful), 'specimen')} still to review: {listed(doubtful)}.")
    logs, chosen = {one.curve.source_sha256 for one in records if one.curve}, {one.id for one in records}
    every = scope.view.rows(Selection([HAS_CURVE]), ["id", "specimen", "source_sha256"])
    if others := [row["specimen"] for row in every if row["source_sha256"] in logs and row["id"] not in chosen]:
        context.observer.warn(f"Its logs also hold the curves of specimens that were not chosen: {listed(others)}.")
