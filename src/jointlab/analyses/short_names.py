"""Shorten automatic configuration names, for display, to the parts that tell the groups apart."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from jointlab.context import Context
from jointlab.specimens.configuration_names import name_parts
from jointlab.specimens.scope import open_scope
from jointlab.store import specimens
from jointlab.store.view import Selection
from jointlab.tables.table import Table

#: A name up to this long fits beside a table's numbers, and can be typed into a filter as it is shown.
MAX_SHORT_LENGTH = 30
_IDS_AT_ONCE = 1000


def with_short_names(context: Context, table: Table) -> tuple[Table, list[str]]:
    """The table with its automatic configuration names shortened, and the parts that hold unless a name says else."""
    names = {row.get("configuration") or "" for row in table.rows}
    if max(map(len, names), default=0) <= MAX_SHORT_LENGTH:
        return table, []
    short, usual = short_names(_automatic(context, names))
    if not usual or not names.isdisjoint(short.values()):
        return table, []
    rows = [row | {"configuration": short.get(row["configuration"], row["configuration"])} for row in table.rows]
    return replace(table, rows=rows), usual


def _automatic(context: Context, names: set[str]) -> dict[str, dict[str, str]]:
    """The parts of those names that were built from fields. A name that a user gave is never shortened."""
    with context.store.reading() as tx:
        rows = open_scope(tx).view.rows(Selection(), ["id", "configuration"])
        ids = list({row["configuration"]: row["id"] for row in rows if row["configuration"] in names}.values())
        batches = (specimens.by_ids(tx, ids[at : at + _IDS_AT_ONCE]) for at in range(0, len(ids), _IDS_AT_ONCE))
        described = [one.description for batch in batches for one in batch]
    parts = {one.configuration: name_parts(one.fields, one.extras) for one in described}
    return {name: own for name, own in parts.items() if "_".join(own.values()) == name}


def short_names(parts: Mapping[str, Mapping[str, str]]) -> tuple[dict[str, str], list[str]]:
    """Each name without the parts that all share and, while one is still long, without those that most share.

    >>> short_names({f"bolt_{size}": {"fastener": "bolt", "diameter": size} for size in ("d12", "d16")})
    ({'bolt_d12': 'd12', 'bolt_d16': 'd16'}, ['bolt'])
    """
    usual: dict[str, str] = {}

    def without(dropped: Mapping[str, str]) -> dict[str, str]:
        kept = {name: [text for key, text in own.items() if dropped.get(key) != text] for name, own in parts.items()}
        return {name: " ".join(own) for name, own in kept.items()}

    # A field that some name lacks is never dropped: that name would seem to have the usual value.
    keys = [key for key in next(iter(parts.values()), ()) if all(key in own for own in parts.values())]
    commonest = {key: Counter(own[key] for own in parts.values()).most_common(1)[0] for key in keys}
    for key, (text, count) in sorted(commonest.items(), key=lambda item: -item[1][1]):
        is_long = max(map(len, without(usual).values())) > MAX_SHORT_LENGTH
        shorter = set(without(usual | {key: text}).values())
        is_usual = count == len(parts) or (is_long and count > len(parts) / 2)
        if count > 1 and is_usual and len(shorter - {""}) == len(parts):
            usual[key] = text
    return without(usual), [usual[key] for key in keys if key in usual]
