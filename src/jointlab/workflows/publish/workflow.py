"""`publish_version`: fit what is stale, write the Parquet files, and commit them as a version."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from jointlab.analyses.summary import BY_CONFIGURATION, summary_table
from jointlab.arrow import arrow_file
from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.fitting.inputs import override_of
from jointlab.fitting.refit import HAS_CURVE, FitRequest, fit, keep_recipe
from jointlab.parallel.workers import kept_workers
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import Scope, open_scope, warn_of_stale
from jointlab.store import publications, sources, specimens
from jointlab.store.conditions import Condition
from jointlab.tables.export import arrow_schema, to_arrow
from jointlab.tables.table import Column, Row, Table
from jointlab.wording import counted
from jointlab.workflows.publish import curves_file
from jointlab.workflows.publish.analysis_datasets import design_dataset, fatigue_dataset
from jointlab.workflows.publish.folder import DatasetFolder, Version, file_hash
from jointlab.workflows.publish.manifest import Dataset, Provenance, build_manifest

DEFAULT_FOLDER = Path("datasets")


@dataclass(frozen=True)
class Publication:
    """The version that holds the content. It is not `new` where an earlier publish made it."""

    version: str
    path: Path
    new: bool
    specimens: int
    #: What configurations.parquet holds.
    configurations: Table = field(repr=False)

    def __str__(self) -> str:
        what = counted(self.specimens, "specimen")
        return (
            f"Published {what} in {self.path}."
            if self.new
            else f"No new version: {self.path} already holds the {what}."
        )


class _VersionWriter:
    """A version being written, with a hash of its content that does not depend on how Parquet encodes it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.datasets: list[Dataset] = []
        self.content = hashlib.sha256()

    def note(self, content: object) -> None:
        self.content.update(json.dumps(content, default=str).encode())

    def write(self, name: str, description: str, columns: Sequence[Column], batches: Iterable[list[Row]]) -> None:
        import pyarrow.parquet as pq

        path, schema, count = self.folder / f"{name}.parquet", arrow_schema(columns), 0
        self.note([name, [(column.name, column.type) for column in columns]])
        with arrow_file(path, "wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
            for rows in batches:
                writer.write_table(to_arrow(rows, schema))
                self.note([list(row.values()) for row in rows])
                count += len(rows)
        self.datasets.append(Dataset(name, description, columns, count, file_hash(path)))


@kept_workers()
def publish_version(
    context: Context, out: Path | None, filters: Sequence[str], recipe: RecipeChoice, workers: int | None = None
) -> Publication:
    folder = DatasetFolder(out or DEFAULT_FOLDER, context.observer.warn)
    # Otherwise latest/ would silently become a part of what it was.
    if filters and (out is None or ((latest := folder.latest()) and not latest.manifest["jointlab"]["filters"])):
        raise UsageError("A filtered publish needs a folder of its own.", "Give one with --out.")
    _fit_what_is_stale(context, filters, recipe, workers)
    with folder.drafting() as draft:
        with context.store.reading() as tx:
            scope = open_scope(tx, filters, recipe)
            count = scope.view.count(scope.selection)
            if not count:
                raise NotFoundError("There is no specimen to publish.", "Check the filters, or ingest some first.")
            warn_of_stale(context, scope)
            with_curve = scope.view.rows(scope.narrowed(HAS_CURVE), curves_file.NEEDED)
            with curves_file.writing(draft, context.store, with_curve, workers, context.observer) as finish_curves:
                summary = summary_table(context, scope, BY_CONFIGURATION)
                version, new = _version_for(context, scope, summary, folder, _VersionWriter(draft), finish_curves)
        folder.point_latest_at(version)
        with context.store.writing() as tx:
            recipe_id, _ = keep_recipe(tx, scope.chosen.recipe)
            where = str(folder.path.resolve())
            publications.record(
                tx, where, version.name, version.content_hash, recipe_id, version.manifest, context.author
            )
    return Publication(version.name, version.path, new, count, summary)


def _fit_what_is_stale(context: Context, filters: Sequence[str], recipe: RecipeChoice, workers: int | None) -> None:
    with context.store.reading() as tx:
        scope = open_scope(tx, filters, recipe)
        count = scope.view.count(scope.awaiting_fit)
    if count:
        context.observer.warn(
            f"{counted(count, 'specimen')} with stale results or none yet: fitting before publishing."
        )
        fit(context, FitRequest(scope.filters_on_fields, scope.asked, workers=workers), may_become_current=False)


def _version_for(
    context: Context,
    scope: Scope,
    summary: Table,
    folder: DatasetFolder,
    draft: _VersionWriter,
    finish_curves: Callable[[], Dataset],
) -> tuple[Version, bool]:
    view, tx = scope.view, scope.tx
    names = [column.name for column in scope.columns]
    draft.write("results", "A row a specimen.", scope.columns, view.batches(scope.selection, names))
    draft.write("configurations", "A row a configuration.", summary.columns, [summary.rows])
    for name, description, columns, batches in (design_dataset(context, scope), fatigue_dataset(context, scope)):
        draft.write(name, description, columns, batches)
    overridden = [row["id"] for row in view.rows(scope.narrowed(Condition("overrides", (None,), negated=True)), ["id"])]
    overrides = {
        str(one.id): override_of(one) for specimen_id in overridden for one in specimens.by_ids(tx, [specimen_id])
    }
    draft.note([scope.chosen.recipe.digest, overrides])
    own = {
        name: chosen.recipe for name, chosen in scope.own.items() if chosen in scope.recipes and chosen != scope.chosen
    }
    if own:
        draft.note({campaign: recipe.digest for campaign, recipe in own.items()})
    content_hash = draft.content.hexdigest()
    for version in folder.versions():
        if version.content_hash == content_hash:
            if not (damaged := version.damaged_files()):
                return version, False
            context.observer.warn(f"{version.path} is damaged ({', '.join(damaged)}), so it is published again.")
    files = view.rows(scope.selection, ["source_sha256", "file", "sheet_sha256"])
    logs = {row["source_sha256"]: row["file"] for row in files if row["source_sha256"]}
    sheets = {
        sha256: sources.name_of(tx, sha256) or "" for sha256 in sorted({row["sheet_sha256"] for row in files} - {None})
    }
    provenance = Provenance(content_hash, scope.chosen.recipe, scope.filters, overrides, sheets | logs, own)
    manifest = build_manifest(folder.next_name(), [*draft.datasets, finish_curves()], provenance)
    return folder.commit(draft.folder, manifest), True
