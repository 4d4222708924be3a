"""Add acceptances, photos, simulations, campaigns' own recipes, and tokens that only upload."""

import re

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _link(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [target], name=op.f(f"fk_{table}_{column}"))


def _add_origins() -> None:
    origins = op.create_table(
        "origins",
        sa.Column("specimen_id", sa.Integer(), nullable=False),
        sa.Column("campaign", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("folder", sa.Text(), nullable=True),
        sa.Column("log", sa.Text(), nullable=True),
        sa.Column("sheets", sa.JSON(), nullable=False),
        sa.Column("options", sa.JSON(), nullable=False),
        _link("origins", "specimen_id", "specimens.id"),
        sa.PrimaryKeyConstraint("specimen_id", name=op.f("pk_origins")),
    )
    op.create_index(op.f("ix_origins_campaign"), "origins", ["campaign"])
    # Format 0001 kept no paths. Its history tells the campaign before any edit, and a log's first curve the options.
    run = op.get_bind().execute
    campaigns = dict(run(sa.text("SELECT s.id, c.name FROM specimens s JOIN campaigns c ON c.id = campaign_id")).all())
    for at, detail in run(sa.text("SELECT specimen_id, detail FROM history WHERE action = 'edited' ORDER BY id DESC")):
        if moved := re.match(r"campaign (.+?) → ", detail):
            campaigns[at] = moved[1]
    first_readings = """SELECT a.specimen_id, a.options FROM curves a JOIN curves b
        ON b.specimen_id = a.specimen_id AND b.source_sha256 = a.source_sha256 AND b.state = 'ingested'
        ORDER BY a.id DESC"""
    options: dict[int, object] = dict(run(sa.text(first_readings).columns(options=sa.JSON())).all())
    rows = [
        {"specimen_id": at, "campaign": name, "sheets": [], "options": options.get(at, {})}
        for at, name in campaigns.items()
    ]
    op.bulk_insert(origins, rows)


def _add_friction_coefficient() -> None:
    """Format 0001 kept it among a sheet's own columns. What the field cannot hold stays there."""
    op.add_column("specimens", sa.Column("friction_coefficient", sa.Double(), nullable=True))
    usable = "FROM extras WHERE key = 'friction_coefficient' AND type IN ('number', 'integer') AND number > 0"
    op.execute(f"UPDATE specimens SET friction_coefficient = (SELECT number {usable} AND specimen_id = specimens.id)")
    op.execute(f"DELETE {usable}")


def upgrade() -> None:
    _add_origins()
    _add_friction_coefficient()
    op.add_column("tokens", sa.Column("may_upload", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_table(
        "campaign_recipes",
        sa.Column("campaign_id", sa.Integer(), nullable=False),
        sa.Column("recipe_id", sa.Integer(), nullable=False),
        _link("campaign_recipes", "campaign_id", "campaigns.id"),
        _link("campaign_recipes", "recipe_id", "recipes.id"),
        sa.PrimaryKeyConstraint("campaign_id", name=op.f("pk_campaign_recipes")),
    )
    op.create_table(
        "acceptances",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("specimen_id", sa.Integer(), nullable=False),
        sa.Column("result_id", sa.Integer(), nullable=True),
        sa.Column("recipe_id", sa.Integer(), nullable=True),
        sa.Column("inputs", sa.JSON(), nullable=False),
        sa.Column("specimen_revision", sa.Integer(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        _link("acceptances", "specimen_id", "specimens.id"),
        _link("acceptances", "result_id", "results.id"),
        _link("acceptances", "recipe_id", "recipes.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_acceptances")),
    )
    still_open = sa.text("ended_at IS NULL")
    op.create_index(
        "ix_acceptances_open",
        "acceptances",
        ["specimen_id"],
        unique=True,
        sqlite_where=still_open,
        postgresql_where=still_open,
    )
    op.create_table(
        "photos",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("specimen_id", sa.Integer(), nullable=False),
        sa.Column("source_sha256", sa.Text(), nullable=False),
        sa.Column("file_name", sa.Text(), nullable=False),
        sa.Column("media_type", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("removed_at", sa.DateTime(timezone=True), nullable=True),
        _link("photos", "specimen_id", "specimens.id"),
        _link("photos", "source_sha256", "sources.sha256"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_photos")),
    )
    op.create_index(op.f("ix_photos_specimen_id"), "photos", ["specimen_id"])
    for column in (
        "modulus_mpa",
        "transverse_modulus_mpa",
        "shear_modulus_mpa",
        "poisson_ratio",
        "transverse_strength_mpa",
    ):
        op.add_column("specimens", sa.Column(f"main_{column}", sa.Double(), nullable=True))
    op.create_table(
        "simulations",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("specimen_id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("input_hash", sa.Text(), nullable=False),
        sa.Column("inputs", sa.JSON(), nullable=False),
        sa.Column("outputs", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        _link("simulations", "specimen_id", "specimens.id"),
        _link("simulations", "source_id", "specimens.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_simulations")),
    )
    op.create_index(op.f("ix_simulations_specimen_id"), "simulations", ["specimen_id"])
    op.create_table(
        "simulation_files",
        sa.Column("simulation_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("source_sha256", sa.Text(), nullable=False),
        _link("simulation_files", "simulation_id", "simulations.id"),
        _link("simulation_files", "source_sha256", "sources.sha256"),
        sa.PrimaryKeyConstraint("simulation_id", "name", name=op.f("pk_simulation_files")),
    )
