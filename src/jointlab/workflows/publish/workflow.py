"""`publish_version`: fit what is stale, write the Parquet files, and commit them as a version."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from jointlab.analyses.summary import BY_CONFIGURATION, summary_table
from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.fitting.refit import HAS_CURVE, FitRequest, fit, keep_recipe
from jointlab.parallel.workers import kept_workers
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import Scope, open_scope, warn_of_stale
from jointlab.store import publications
from jointlab.tables.table import Table
from jointlab.wording import counted
from jointlab.workflows.publish import curves_file
from jointlab.workflows.publish.datapackage import build_manifest
from jointlab.workflows.publish.folder import DatasetFolder, Version
from jointlab.workflows.publish.table_files import TableWriter, write_tables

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


@kept_workers()
def publish_version(
    context: Context, out: Path | None, filters: Sequence[str], recipe: RecipeChoice, workers: int | None = None
) -> Publication:
    folder = DatasetFolder(out or DEFAULT_FOLDER, context.observer.warn)
    # Otherwise latest/ would silently become a part of what it was.
    if filters and (out is None or ((latest := folder.latest()) and not latest.manifest["jointlab"]["filters"])):
        raise UsageError("A filtered publish needs a folder of its own.", "Give one with --out.")
    fit_what_is_stale(context, filters, recipe, workers)
    with folder.drafting() as draft:
        with context.store.reading() as tx:
            scope = open_scope(tx, filters, recipe)
            count = scope.view.count(scope.selection)
            if not count:
                raise NotFoundError("There is no specimen to publish.", "Check the filters, or ingest some first.")
            warn_of_stale(context, scope)
            version, new, summary = _version_for(context, scope, folder, draft, workers)
        folder.point_latest_at(version)
        with context.store.writing() as tx:
            recipe_id, _ = keep_recipe(tx, scope.chosen.recipe)
            where = str(folder.path.resolve())
            publications.record(
                tx, where, version.name, version.content_hash, recipe_id, version.manifest, context.author
            )
    return Publication(version.name, version.path, new, count, summary)


def fit_what_is_stale(context: Context, filters: Sequence[str], recipe: RecipeChoice, workers: int | None) -> None:
    with context.store.reading() as tx:
        scope = open_scope(tx, filters, recipe)
        count = scope.view.count(scope.awaiting_fit)
    if count:
        context.observer.warn(
            f"{counted(count, 'specimen')} with stale results or none yet: fitting before publishing."
        )
        fit(context, FitRequest(scope.filters_on_fields, scope.asked, workers=workers), may_become_current=False)


def _version_for(
    context: Context, scope: Scope, folder: DatasetFolder, draft: Path, workers: int | None
) -> tuple[Version, bool, Table]:
    """The version that holds the scope's content, whether it is new, and its configurations."""
    with_curve = scope.view.rows(scope.narrowed(HAS_CURVE), curves_file.NEEDED)
    curves_hash = curves_file.content_hash(with_curve)
    alike = [version for version in folder.versions() if version.curves_hash == curves_hash]
    with curves_file.writing(draft, context.store, with_curve, workers, context.observer, alike) as finish_curves:
        summary, tables = summary_table(context, scope, BY_CONFIGURATION), TableWriter(draft)
        provenance = write_tables(context, scope, summary, tables)
        for version in folder.versions():
            if version.content_hash == provenance.content_hash:
                if not (damaged := version.damaged_files()):
                    return version, False, summary
                context.observer.warn(f"{version.path} is damaged ({', '.join(damaged)}), so it is published again.")
        manifest = build_manifest(folder.next_name(), [*tables.datasets, finish_curves()], provenance)
    manifest["jointlab"]["curves_hash"] = curves_hash
    return folder.commit(draft, manifest), True, summary
