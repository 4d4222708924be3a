"""The tables. A change here needs a migration, and `REVISION` set to it."""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Connection,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    event,
    false,
    text,
)
from sqlalchemy.types import TypeEngine

from jointlab.fields import FAILURE_MODES, RATIOS, SPECIMEN_FIELDS, Field
from jointlab.results import RESULTS
from jointlab.store.column_types import Moment, UserText

#: The newest migration, repeated here so that opening a store need not import Alembic.
REVISION = "0002"

metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)

_TYPES: dict[str, type[TypeEngine[Any]]] = {
    "number": Double,
    "integer": BigInteger,
    "text": UserText,
    "words": Text,
    "boolean": Boolean,
    "date": Date,
}


def _declared(*fields: Field) -> list[Column[Any]]:
    # Lower case, so that plain SQL on PostgreSQL needs no quotes.
    return [Column(field.column.lower(), _TYPES[field.type], key=field.name) for field in fields]


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _one_a_specimen(name: str, **where: str) -> Index:
    """A partial unique index. Its condition is set late: `postgresql_where` would load that dialect at every start."""

    def restrict(index: Index, tx: Connection, **_: Any) -> None:
        index.dialect_options[tx.dialect.name]["where"] = text(where[tx.dialect.name])

    index = Index(name, "specimen_id", unique=True)
    event.listen(index, "before_create", restrict)
    return index


def _required(name: str, kind: type[TypeEngine[Any]]) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _link(name: str, target: str, **options: Any) -> Column[Any]:
    return Column(name, ForeignKey(target), **{"nullable": False, **options})


campaigns = Table(
    "campaigns",
    metadata,
    _id(),
    Column("name", UserText, nullable=False, unique=True),
    _required("folders", JSON),
    _required("created_at", Moment),
)

configurations = Table(
    "configurations",
    metadata,
    _id(),
    _link("campaign_id", "campaigns.id"),
    _required("name", UserText),
    UniqueConstraint("campaign_id", "name"),
)

sources = Table(
    "sources",
    metadata,
    Column("sha256", Text, primary_key=True),
    _required("name", UserText),
    _required("size", BigInteger),
    _required("stored_at", Moment),
)

source_parts = Table(
    "source_parts",
    metadata,
    _link("sha256", "sources.sha256", primary_key=True),
    Column("position", Integer, primary_key=True),
    _required("size", Integer),
    _required("zstd", LargeBinary),
)

specimens = Table(
    "specimens",
    metadata,
    _id(),
    _link("campaign_id", "campaigns.id"),
    _required("name", UserText),
    # The name without case and separators, now and as its files give it: a renamed specimen still finds its log.
    Column("name_key", UserText, nullable=False, index=True),
    Column("ingested_key", UserText, nullable=False, index=True),
    _link("configuration_id", "configurations.id", index=True),
    _required("configuration_named", Boolean),
    *_declared(*SPECIMEN_FIELDS, FAILURE_MODES, *RATIOS),
    _link("sheet_sha256", "sources.sha256", nullable=True),
    # What the sheet last said, to tell a corrected sheet from an old one that would undo an edit.
    _required("sheet_values", JSON),
    # Counts changes. Results fitted at another revision are stale.
    _required("revision", Integer),
    _required("created_at", Moment),
    Column("removed_at", Moment),
    UniqueConstraint("campaign_id", "name_key"),
    Index(None, "diameter"),
)

# Where ingest last found each specimen. See `origins.SpecimenOrigin`.
origins = Table(
    "origins",
    metadata,
    _link("specimen_id", "specimens.id", primary_key=True),
    Column("campaign", UserText, nullable=False, index=True),
    Column("name", UserText),
    Column("folder", UserText),
    Column("log", UserText),
    _required("sheets", JSON),
    _required("options", JSON),
)

extras = Table(
    "extras",
    metadata,
    _link("specimen_id", "specimens.id", primary_key=True),
    Column("key", UserText, primary_key=True),
    _required("name", UserText),
    _required("type", Text),
    _required("text", UserText),
    Column("number", Double),
    Index(None, "key", "type", "name"),
)

reported_values = Table(
    "reported_values", metadata, _link("specimen_id", "specimens.id", primary_key=True), *_declared(*RESULTS)
)

curves = Table(
    "curves",
    metadata,
    _id(),
    _link("specimen_id", "specimens.id", index=True),
    _link("source_sha256", "sources.sha256", index=True),
    _required("file_name", UserText),
    _required("position", Integer),
    _required("title", UserText),
    _required("options", JSON),
    # "ingested" is the specimen's log, "replaced" an earlier one, "override" a reading with other channels.
    _required("state", Text),
    _required("in_use", Boolean),
    _required("points", Integer),
    _required("digest", Text),
    _required("load_column", UserText),
    _required("load_unit", UserText),
    _required("disp_column", UserText),
    _required("disp_unit", UserText),
    _required("warnings", JSON),
    _required("flags", Text),
    _required("preamble", JSON),
    _required("created_at", Moment),
    _one_a_specimen("ix_curves_in_use", sqlite="in_use = 1", postgresql="in_use"),
)

channels = Table(
    "channels",
    metadata,
    _link("curve_id", "curves.id", primary_key=True),
    Column("position", Integer, primary_key=True),
    # "disp" (mm), "load" (N), "time" (s) or "other" (the file's unit).
    _required("role", Text),
    _required("name", UserText),
    _required("unit", UserText),
    _required("data", LargeBinary),
)

stress_paths = Table(
    "stress_paths",
    metadata,
    _id(),
    _link("specimen_id", "specimens.id", index=True),
    _link("source_sha256", "sources.sha256"),
    _required("file_name", UserText),
    _required("options", JSON),
    # Packed arrays, in mm and MPa. A specimen's newest path is the one in use.
    _required("distance", LargeBinary),
    _required("stress", LargeBinary),
    _required("created_at", Moment),
)

# How `simulate` made a specimen. Its newest row is the one in use.
simulations = Table(
    "simulations",
    metadata,
    _id(),
    _link("specimen_id", "specimens.id", index=True),
    _link("source_id", "specimens.id"),
    _required("model", Text),
    _required("input_hash", Text),
    _required("inputs", JSON),
    _required("outputs", JSON),
    _required("created_at", Moment),
)

simulation_files = Table(
    "simulation_files",
    metadata,
    _link("simulation_id", "simulations.id", primary_key=True),
    Column("name", Text, primary_key=True),
    _link("source_sha256", "sources.sha256"),
)

overrides = Table(
    "overrides",
    metadata,
    _id(),
    _link("specimen_id", "specimens.id", index=True),
    _required("kind", Text),
    _required("value", JSON),
    _required("reason", UserText),
    _required("author", UserText),
    _required("created_at", Moment),
    Column("ended_at", Moment),
)

history = Table(
    "history",
    metadata,
    _id(),
    _link("specimen_id", "specimens.id", index=True),
    _required("at", Moment),
    _required("author", UserText),
    _required("action", Text),
    _required("detail", UserText),
)

recipes = Table(
    "recipes",
    metadata,
    _id(),
    Column("name", UserText, nullable=False, unique=True),
    _required("toml", UserText),
    _required("is_current", Boolean),
    _required("created_at", Moment),
)

jobs = Table(
    "jobs",
    metadata,
    _id(),
    _required("kind", Text),
    Column("status", Text, nullable=False, index=True),
    _required("request", JSON),
    _required("author", UserText),
    _required("done", Integer),
    _required("total", Integer),
    _required("cancel_requested", Boolean),
    Column("outcome", JSON),
    Column("error", UserText),
    _required("created_at", Moment),
    _required("updated_at", Moment),
    # The service's queue that it waits in; none for a command's own work.
    Column("lane", Text),
    # Counts the starts, so that a runner can tell when the job has been given to another.
    _required("attempt", Integer),
    _required("step", Text),
    _required("message", UserText),
)

tokens = Table(
    "tokens",
    metadata,
    _id(),
    _required("name", UserText),
    Column("sha256", Text, nullable=False, unique=True),
    _required("may_write", Boolean),
    _required("created_at", Moment),
    Column("revoked_at", Moment),
    # For a token that may add tests and change nothing else. One that may write needs no such right.
    Column("may_upload", Boolean, nullable=False, server_default=false()),
)

results = Table(
    "results",
    metadata,
    _id(),
    _link("specimen_id", "specimens.id"),
    _link("curve_id", "curves.id"),
    _link("recipe_id", "recipes.id"),
    _link("job_id", "jobs.id"),
    _required("algorithm_version", Integer),
    _required("input_hash", Text),
    _required("output_hash", Text),
    *_declared(*RESULTS),
    # Results of one method or law only, by column name: adding a method needs no migration.
    _required("method_results", JSON),
    _required("flags", Text),
    _required("needs_review", Boolean),
    Column("error", UserText),
    _required("created_at", Moment),
    Column("ab_sample", LargeBinary),
    UniqueConstraint("specimen_id", "input_hash", "output_hash"),
)

latest_results = Table(
    "latest_results",
    metadata,
    _link("specimen_id", "specimens.id", primary_key=True),
    _link("recipe_id", "recipes.id", primary_key=True),
    _link("result_id", "results.id"),
    _required("specimen_revision", Integer),
)

campaign_recipes = Table(
    "campaign_recipes",
    metadata,
    # A campaign without a row follows the store's current recipe.
    _link("campaign_id", "campaigns.id", primary_key=True),
    _link("recipe_id", "recipes.id"),
)

acceptances = Table(
    "acceptances",
    metadata,
    _id(),
    _link("specimen_id", "specimens.id"),
    # None for a specimen without a curve, whose reported values were accepted.
    _link("result_id", "results.id", nullable=True),
    _link("recipe_id", "recipes.id", nullable=True),
    # The curve, overrides and fields as they were accepted, and the specimen's last revision that had them.
    _required("inputs", JSON),
    _required("specimen_revision", Integer),
    _required("reason", UserText),
    _required("author", UserText),
    _required("created_at", Moment),
    # When it was undone or superseded. One that has lapsed stays open, so that the lapse shows.
    Column("ended_at", Moment),
    _one_a_specimen("ix_acceptances_open", sqlite="ended_at IS NULL", postgresql="ended_at IS NULL"),
)

photos = Table(
    "photos",
    metadata,
    _id(),
    _link("specimen_id", "specimens.id", index=True),
    _link("source_sha256", "sources.sha256"),
    _required("file_name", UserText),
    # Told from the bytes, never from the name.
    _required("media_type", Text),
    _required("author", UserText),
    _required("created_at", Moment),
    Column("removed_at", Moment),
)

publications = Table(
    "publications",
    metadata,
    _id(),
    _required("folder", UserText),
    _required("version", Text),
    _required("content_hash", Text),
    _link("recipe_id", "recipes.id"),
    _required("manifest", JSON),
    _required("author", UserText),
    _required("created_at", Moment),
    UniqueConstraint("folder", "version", "content_hash"),
)


def create_tables(tx: Connection) -> None:
    """What the migrations would build in an empty database, without the wait for Alembic."""
    metadata.create_all(tx, checkfirst=False)
    tx.exec_driver_sql(
        "CREATE TABLE alembic_version "
        "(version_num VARCHAR(32) NOT NULL, CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num))"
    )
    tx.execute(text("INSERT INTO alembic_version VALUES (:revision)"), {"revision": REVISION})
