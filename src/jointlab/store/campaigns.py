"""Campaigns and their configurations."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import bindparam, exists, func, select

from jointlab.fields import SPECIMEN_FIELDS, Field
from jointlab.store.column_types import now
from jointlab.store.database import Transaction
from jointlab.store.schema import campaigns, configurations, specimens

_CAMPAIGN = select(campaigns.c.id).where(campaigns.c.name == bindparam("name"))
_CONFIGURATION = select(configurations.c.id).where(
    configurations.c.campaign_id == bindparam("campaign_id"), configurations.c.name == bindparam("name")
)


def folders(tx: Transaction) -> dict[str, list[str]]:
    """Each campaign, with the folders that filled it."""
    return {row.name: row.folders for row in tx.execute(select(campaigns))}


def note_folder(tx: Transaction, campaign: str, folder: str) -> None:
    known = tx.scalar(select(campaigns.c.folders).where(campaigns.c.name == campaign))
    if known is not None and folder not in known:
        tx.execute(campaigns.update().where(campaigns.c.name == campaign).values(folders=[*known, folder]))


def ensure(tx: Transaction, campaign: str, configuration: str) -> tuple[int, int]:
    """The ids of a campaign and of a configuration in it, made where they are new."""
    campaign_id = tx.scalar(_CAMPAIGN, {"name": campaign})
    if campaign_id is None:
        new = campaigns.insert().values(name=campaign, folders=[], created_at=now())
        campaign_id = tx.execute(new.returning(campaigns.c.id)).scalar_one()
    row = {"campaign_id": campaign_id, "name": configuration}
    configuration_id = tx.scalar(_CONFIGURATION, row)
    if configuration_id is None:
        configuration_id = tx.execute(configurations.insert().returning(configurations.c.id), row).scalar_one()
    return campaign_id, configuration_id


def spreads(tx: Transaction, names: Collection[str]) -> list[tuple[str, str, Field, Any, Any]]:
    """(campaign, configuration, field, least, greatest) wherever replicates differ in a defining field."""
    defining = [field for field in SPECIMEN_FIELDS if field.defines_configuration]
    ends = [end(specimens.c[field.name]) for field in defining for end in (func.min, func.max)]
    statement = (
        select(campaigns.c.name, configurations.c.name, *ends)
        .select_from(specimens.join(configurations).join(campaigns, campaigns.c.id == specimens.c.campaign_id))
        .where(campaigns.c.name.in_(names), specimens.c.removed_at.is_(None))
        .group_by(campaigns.c.name, configurations.c.name)
    )
    return [
        (campaign, configuration, field, least, greatest)
        for campaign, configuration, *values in tx.execute(statement)
        for field, least, greatest in zip(defining, values[::2], values[1::2], strict=True)
        if least != greatest
    ]


def made_up_names(tx: Transaction) -> set[tuple[str, str]]:
    """(campaign, configuration) of each name that was ever in use, and that no specimen has been given by name."""
    is_given = exists().where(specimens.c.configuration_id == configurations.c.id, specimens.c.configuration_named)
    statement = select(campaigns.c.name, configurations.c.name).join_from(configurations, campaigns).where(~is_given)
    return {(campaign, name) for campaign, name in tx.execute(statement)}
