"""Results. Every one ever fitted stays; `latest_results` points at each specimen's for each recipe."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, FromClause, bindparam, select

from jointlab.results import RESULTS
from jointlab.store.column_types import now, pack_words, storable
from jointlab.store.database import Transaction, insert_all
from jointlab.store.schema import jobs, latest_results, recipes, results, specimens

#: How far a yield, as a share of the peak, may lie from its configuration's median, as a fraction of that.
ODD_DEVIATION = 0.3
_CORE_COLUMNS = {result.column for result in RESULTS}
#: Built once, since a summary asks for each group's.
_AB_SAMPLES = select(results.c.id, results.c.ab_sample).where(results.c.id.in_(bindparam("ids", expanding=True)))


@dataclass(frozen=True)
class NewResult:
    specimen_id: int
    curve_id: int
    algorithm_version: int
    input_hash: str
    values: Mapping[str, float | None]
    flags: tuple[str, ...]
    needs_review: bool
    error: str | None
    ab_sample: bytes | None


def output_hash(
    values: Mapping[str, float | None], flags: Sequence[str], error: str | None, ab_sample: bytes | None
) -> str:
    """Of a result as it comes back from either database: without its nulls, and without the sign of a zero."""
    numbers = {name: float(value) + 0.0 for name, value in values.items() if value is not None}
    content = json.dumps([numbers, list(flags), error and storable(error)], sort_keys=True).encode()
    return hashlib.sha256(content + (ab_sample or b"")).hexdigest()


class LatestResult(NamedTuple):
    """Marks a result as the specimen's latest under a recipe, at that revision of the specimen."""

    specimen_id: int
    recipe_id: int
    result_id: int
    specimen_revision: int


class ResultKey(NamedTuple):
    id: int
    specimen_id: int
    input_hash: str
    output_hash: str
    error: str | None


def identities(tx: Transaction, specimen_ids: Collection[int]) -> list[ResultKey]:
    """All the results of these specimens, oldest first."""
    statement = select(*(results.c[name] for name in ResultKey._fields)).where(results.c.specimen_id.in_(specimen_ids))
    return [ResultKey(*row) for row in tx.execute(statement.order_by(results.c.id))]


def keep(tx: Transaction, new: Sequence[NewResult], recipe_id: int, job_id: int) -> list[int]:
    """Store those that are not there yet, and give the id of each."""

    def known() -> dict[tuple[int, str, str], int]:
        stored = identities(tx, [result.specimen_id for result in new])
        return {(result.specimen_id, result.input_hash, result.output_hash): result.id for result in stored}

    keys = [
        (one.specimen_id, one.input_hash, output_hash(one.values, one.flags, one.error, one.ab_sample)) for one in new
    ]
    ids = known()
    shared = {"recipe_id": recipe_id, "job_id": job_id, "created_at": now()}
    if rows := [
        _row(result) | shared | {"output_hash": key[2]} for result, key in zip(new, keys, strict=True) if key not in ids
    ]:
        insert_all(tx, results, rows)
        ids = known()
    return [ids[key] for key in keys]


def _row(result: NewResult) -> dict[str, Any]:
    row = {name: value for name, value in vars(result).items() if name != "values"}
    row |= {declared.name: result.values.get(declared.column) for declared in RESULTS}
    others = {name: value for name, value in result.values.items() if name not in _CORE_COLUMNS and value is not None}
    return row | {"method_results": others, "flags": pack_words(result.flags)}


def point(tx: Transaction, pointers: Sequence[LatestResult]) -> None:
    """Set the pointers, except where a fit of a later revision got there first."""
    if not pointers:
        return
    own = latest_results.c.specimen_id.in_({pointer.specimen_id for pointer in pointers})
    present = {(row.specimen_id, row.recipe_id): row for row in tx.execute(select(latest_results).where(own))}
    changed = [
        pointer
        for pointer in pointers
        if (old := present.get(pointer[:2])) is None
        or (old.specimen_revision <= pointer.specimen_revision and tuple(old) != pointer)
    ]
    for recipe_id in {pointer.recipe_id for pointer in changed}:
        ids = [pointer.specimen_id for pointer in changed if pointer.recipe_id == recipe_id]
        tx.execute(
            latest_results.delete().where(
                latest_results.c.recipe_id == recipe_id, latest_results.c.specimen_id.in_(ids)
            )
        )
    insert_all(tx, latest_results, [pointer._asdict() for pointer in changed])


def values_of(tx: Transaction, result_ids: Collection[int]) -> dict[int, dict[str, Any]]:
    """Each result's values by column, with its `flags`."""
    columns = (results.c.id, results.c.flags, results.c.method_results, *(results.c[core.name] for core in RESULTS))
    return {
        result_id: {core.column: value for core, value in zip(RESULTS, values, strict=True)}
        | others
        | {"flags": flags.split()}
        for result_id, flags, others, *values in tx.execute(select(*columns).where(results.c.id.in_(result_ids)))
    }


def ab_samples(tx: Transaction, result_ids: Collection[int]) -> dict[int, bytes]:
    found = tx.execute(_AB_SAMPLES, {"ids": list(result_ids)})
    return {result_id: sample for result_id, sample in found if sample is not None}


def history_of(tx: Transaction, specimen_id: int) -> list[dict[str, Any]]:
    """Each result that the specimen ever had, oldest first, with when, by whom and how it was fitted."""
    statement = (
        select(
            results.c.id,
            results.c.created_at.label("at"),
            jobs.c.author,
            recipes.c.name.label("recipe"),
            results.c.algorithm_version,
            results.c.error,
        )
        .select_from(results.join(recipes).join(jobs))
        .where(results.c.specimen_id == specimen_id)
        .order_by(results.c.id)
    )
    rows = tx.execute(statement).all()
    values = values_of(tx, [row.id for row in rows])
    return [row._asdict() | values[row.id] for row in rows]


def odd_replicates(tx: Transaction, source: FromClause, counted: ColumnElement[bool]) -> list[int]:
    """The ids of the odd specimens. `source` joins each specimen to its result; only the `counted` are compared.

    That depends on the group, so it is never stored. A line that an engineer drew counts, but is not questioned.
    """
    statement = select(
        specimens.c.id,
        specimens.c.configuration_id,
        results.c.yield_load / results.c.peak_load,
        results.c.flags.contains("manual_window"),
    )
    has_share = results.c.yield_load.is_not(None) & (results.c.peak_load > 0)
    rows = tx.execute(statement.select_from(source).where(counted, has_share)).all()
    shares = defaultdict(list)
    for _, configuration, share, _ in rows:
        shares[configuration].append(share)
    medians = {group: median(values) for group, values in shares.items()}
    return [
        specimen
        for specimen, configuration, share, manual in rows
        if not manual and abs(share - medians[configuration]) > ODD_DEVIATION * medians[configuration]
    ]
