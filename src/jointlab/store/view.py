"""The specimens with their results under one recipe, as one wide table to filter, sort and page."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    Boolean,
    ColumnElement,
    FromClause,
    Select,
    Text,
    and_,
    bindparam,
    case,
    exists,
    false,
    func,
    literal,
    or_,
    select,
    type_coerce,
)

from jointlab.fields import CAMPAIGN, CONFIGURATION, FAILURE_MODES, RATIOS, SPECIMEN, SPECIMEN_FIELDS, Field, ValueType
from jointlab.flags import FLAGS, NEEDS_REVIEW, RECIPE
from jointlab.results import RESULTS
from jointlab.store import overrides as override_rows
from jointlab.store.conditions import Condition, among, any_of, matches
from jointlab.store.curves import IN_USE
from jointlab.store.database import Transaction
from jointlab.store.recipes import RecipeMap
from jointlab.store.results import odd_replicates
from jointlab.store.review.acceptances import OPEN, holds, time_as_text
from jointlab.store.schema import (
    acceptances,
    campaigns,
    configurations,
    curves,
    extras,
    latest_results,
    overrides,
    reported_values,
    results,
    specimens,
)
from jointlab.store.specimens import extra_columns, extra_value
from jointlab.units import Dimension

ID = Field("id", "The specimen's number in the store. It survives renaming.", type="integer")
STATUS: tuple[Field, ...] = (
    FLAGS,
    NEEDS_REVIEW,
    Field("accepted", "Whether someone has signed exactly these results as right.", type="boolean"),
    Field("accepted_by", "Who did.", type="text"),
    Field("accepted_at", "When, in UTC, like 2024-03-01T14:05:00Z.", type="text"),
    Field("stale", "Whether the results are missing or out of date, and wait for a fit.", type="boolean"),
    Field("excluded", "Whether an engineer left the specimen out of the statistics.", type="boolean"),
    Field("overrides", "The overrides in force, each with its reason, author and time.", type="text"),
    RECIPE,
    Field("algorithm_version", "The version of the reduction that fitted them.", type="integer"),
    Field("file", "The log's file name.", type="text"),
    Field("source_sha256", "SHA-256 of the log's original bytes.", type="text"),
    Field("curve_sha256", "SHA-256 of the raw curve that was read from it.", type="text"),
    Field("load_column", "The log's column that was read as load.", type="text"),
    Field("disp_column", "The log's column that was read as displacement.", type="text"),
    Field("points", "Points in the raw curve.", type="integer"),
)
REPORTED: tuple[Field, ...] = tuple(
    replace(result, name=f"reported_{result.name}", meaning=f"The sheet's value, beside the curve's {result.column}.")
    for result in RESULTS
)
DESCRIPTIVE: tuple[Field, ...] = (CAMPAIGN, SPECIMEN, CONFIGURATION, *SPECIMEN_FIELDS, FAILURE_MODES, *RATIOS)

EXTRA_MEANING = "A column of the specimen sheet."
_ROWS_AT_ONCE = 1000
_IN_FORCE = and_(overrides.c.specimen_id == specimens.c.id, overrides.c.ended_at.is_(None))
_EXCLUDED = exists().where(_IN_FORCE, overrides.c.kind == "exclude")
_COUNTED = and_(specimens.c.removed_at.is_(None), curves.c.id.is_not(None), ~_EXCLUDED)
#: A statement that reads one of these columns needs the ids of the odd replicates, as this parameter.
_READ_ODD, _ODD_IDS = frozenset({"flags", "needs_review"}), "odd_ids"


@dataclass(frozen=True)
class Selection:
    """Which rows, in which order: `sort` holds (column, descending) pairs."""

    conditions: Sequence[Condition] = ()
    sort: Sequence[tuple[str, bool]] = ()
    limit: int | None = None
    offset: int = 0
    removed: bool = False


class SpecimenView:
    """`fields` are the table's columns. Rows can also have curve_id, result_id, revision and sheet_sha256."""

    def __init__(
        self,
        tx: Transaction,
        shown: RecipeMap,
        current: RecipeMap,
        algorithm_version: int,
        method_results: Sequence[Field],
    ) -> None:
        """Results are those of the `shown` recipes. An acceptance has lapsed where it does not hold under `current`."""
        self._tx = tx
        self.method_results = tuple(method_results)
        self.result_fields = (*RESULTS, *method_results)
        self._source, shared = _joined(tx.dialect.name, shown, current, algorithm_version, self.method_results)
        self._sql = dict(shared)
        #: The configurations whose replicates have been compared, and the odd specimens in them.
        self._compared: set[int] = set()
        self._odd: set[int] = set()
        self._all_compared = False
        declared = (*DESCRIPTIVE, *RESULTS, *method_results, *REPORTED, *STATUS, ID)
        taken = {name.lower() for name in self._sql} | {field.name.lower() for field in declared}
        self._extra_keys = dict(_extra_fields(tx, taken))
        self.extras = tuple(self._extra_keys)
        self._sql |= {field.column: _extra_column(key, field.type) for field, key in self._extra_keys.items()}
        self.fields = (ID, *DESCRIPTIVE, *self.extras, *RESULTS, *method_results, *REPORTED, *STATUS)
        self._types = {field.column: field.type for field in self.fields}

    def count(self, selection: Selection) -> int:
        return int(self._tx.scalar(self._where(select(func.count()), selection), self._odd_in(selection)) or 0)

    def distinct(self, column: str, selection: Selection, limit: int | None = None) -> list[tuple[Any, int]]:
        """The column's commonest values, each with its number of specimens."""
        values = self._where(select(self._sql[column].label("value")), selection).subquery()
        counted = select(values.c.value, func.count()).where(values.c.value.is_not(None)).group_by(values.c.value)
        commonest = counted.order_by(func.count().desc()).limit(limit)
        return [(value, count) for value, count in self._tx.execute(commonest, self._odd_in(selection, column))]

    def ids(self, selection: Selection) -> Sequence[int]:
        order = [
            (self._sql[name].desc() if down else self._sql[name].asc()).nulls_last() for name, down in selection.sort
        ]
        ordered = self._where(select(specimens.c.id), selection).order_by(*order, specimens.c.id)
        odd = self._odd_in(selection, *(name for name, _ in selection.sort))
        return self._tx.scalars(ordered.limit(selection.limit).offset(selection.offset), odd).all()

    def batches(self, selection: Selection, columns: Sequence[str]) -> Iterator[list[dict[str, Any]]]:
        """The rows, a thousand at a time."""
        # Sorting ids alone is much cheaper than sorting wide rows.
        ids = self.ids(selection)
        for start in range(0, len(ids), _ROWS_AT_ONCE):
            yield self._rows(ids[start : start + _ROWS_AT_ONCE], columns)

    def of_ids(self, ids: Sequence[int], columns: Sequence[str]) -> list[dict[str, Any]]:
        """The rows of these specimens, removed or not, in this order."""
        starts = range(0, len(ids), _ROWS_AT_ONCE)
        return [row for start in starts for row in self._rows(ids[start : start + _ROWS_AT_ONCE], columns)]

    @property
    def extra_keys(self) -> dict[str, str]:
        """The key that each extra is stored under, by its column's name in lower case."""
        return {field.column.lower(): key for field, key in self._extra_keys.items()}

    def rows(self, selection: Selection, columns: Sequence[str]) -> list[dict[str, Any]]:
        return [row for batch in self.batches(selection, columns) for row in batch]

    def _where(self, statement: Select[Any], selection: Selection) -> Select[Any]:
        removed = specimens.c.removed_at.is_not(None) if selection.removed else specimens.c.removed_at.is_(None)
        return statement.select_from(self._source).where(removed, *map(self._test, selection.conditions))

    def _test(self, condition: Condition) -> ColumnElement[bool]:
        names = [condition.column, *([condition.or_column] if condition.or_column else [])]
        tests = [matches(self._sql[name], self._types[name], one) for name in names for one in condition.alternatives]
        return any_of(tests, condition.negated)

    def _odd_in(self, selection: Selection, *columns: str) -> dict[str, list[int]]:
        """The parameters of a statement that makes the selection, and reads these columns too."""
        plain = [one for one in selection.conditions if not _READ_ODD & {one.column, one.or_column}]
        if len(plain) == len(selection.conditions) and _READ_ODD.isdisjoint(columns):
            return {}
        narrowed = self._where(select(specimens.c.configuration_id), replace(selection, conditions=plain))
        return self._odd_among(narrowed if plain else None)

    def _odd_among(self, wanted: Select[Any] | None) -> dict[str, list[int]]:
        """Compare the replicates of the `wanted` configurations (None for all), each once in the view's life."""
        if not self._all_compared:
            new = None if wanted is None else set(self._tx.scalars(wanted.distinct())) - self._compared
            if new is None or len(new) > _ROWS_AT_ONCE:
                self._odd, self._all_compared = set(odd_replicates(self._tx, self._source, _COUNTED)), True
            elif new:
                in_new = among(self._tx, specimens.c.configuration_id, new)
                self._odd.update(odd_replicates(self._tx, self._source, and_(_COUNTED, in_new)))
                self._compared |= new
        return {_ODD_IDS: sorted(self._odd)}

    def _rows(self, ids: Sequence[int], columns: Sequence[str]) -> list[dict[str, Any]]:
        wanted = set(columns)
        in_json = [field.column for field in self.method_results if field.column in wanted]
        own_extras = {key: field for field, key in self._extra_keys.items() if field.column in wanted}
        filled_later = {*in_json, *(field.column for field in own_extras.values()), "overrides"}
        plain = ["id", *(name for name in columns if name != "id" and name not in filled_later)]
        statement = select(*(self._sql[name].label(f"c{at}") for at, name in enumerate(plain)))
        if in_json:
            statement = statement.add_columns(results.c.method_results)
        words = [name for name in plain if self._types.get(name) == "words"]
        empty = dict.fromkeys(columns)
        rows = {}
        chosen = among(self._tx, specimens.c.id, ids)
        odd = self._odd_among(select(specimens.c.configuration_id).where(chosen)) if wanted & _READ_ODD else {}
        for values in self._tx.execute(statement.select_from(self._source).where(chosen), odd):
            row = rows[values[0]] = empty | dict(zip(plain, values, strict=False))
            for name in words:
                row[name] = (row[name] or "").split()
            if in_json and values[-1]:
                for name in wanted.intersection(values[-1]):
                    row[name] = (int if self._types[name] == "integer" else float)(values[-1][name])
        if own_extras:
            cells = select(extras.c.specimen_id, extras.c.key, extras.c.text)
            for specimen_id, key, text in self._tx.execute(cells.where(among(self._tx, extras.c.specimen_id, ids))):
                if field := own_extras.get(key):
                    rows[specimen_id][field.column] = extra_value(field.type, text)
        if "overrides" in wanted:
            for specimen_id, in_force in override_rows.in_force(self._tx, ids).items():
                rows[specimen_id]["overrides"] = "; ".join(map(str, in_force))
        if "id" not in wanted:
            for row in rows.values():
                del row["id"]
        return [rows[specimen_id] for specimen_id in ids]


@lru_cache(maxsize=32)
def _joined(
    dialect: str, shown: RecipeMap, current: RecipeMap, algorithm_version: int, method_results: tuple[Field, ...]
) -> tuple[FromClause, Mapping[str, ColumnElement[Any]]]:
    """The joined tables, and every column but the extras. Building them takes longer than most queries."""
    accepted, recipe_id = holds(shown), shown.each(lambda one: literal(one.id or 0))
    source = (
        specimens.join(campaigns)
        .join(configurations, configurations.c.id == specimens.c.configuration_id)
        .outerjoin(curves, and_(curves.c.specimen_id == specimens.c.id, IN_USE))
        .outerjoin(reported_values)
        .outerjoin(
            latest_results,
            and_(latest_results.c.specimen_id == specimens.c.id, latest_results.c.recipe_id == recipe_id),
        )
        .outerjoin(acceptances, OPEN)
        # An accepted result stays, whatever has been fitted since.
        .outerjoin(results, results.c.id == case((accepted, acceptances.c.result_id), else_=latest_results.c.result_id))
    )
    columns = _descriptive_columns() | _result_columns() | _status_columns(shown, current, algorithm_version)
    columns |= {
        "accepted": type_coerce(accepted, Boolean),
        "accepted_by": case((accepted, acceptances.c.author)),
        "accepted_at": case((accepted, time_as_text(dialect))),
    }
    columns |= {field.column: results.c.method_results[field.column].as_float() for field in method_results}
    return source, columns


def _descriptive_columns() -> dict[str, ColumnElement[Any]]:
    columns: dict[str, ColumnElement[Any]] = {
        "id": specimens.c.id,
        "revision": specimens.c.revision,
        "curve_id": curves.c.id,
        "sheet_sha256": specimens.c.sheet_sha256,
        "campaign": campaigns.c.name,
        "specimen": specimens.c.name,
        "configuration": configurations.c.name,
    }
    columns |= {field.column: specimens.c[field.name] for field in (*SPECIMEN_FIELDS, FAILURE_MODES)}
    columns["kind"] = func.coalesce(specimens.c.kind, "joint")
    for ratio, length in RATIOS.items():
        columns[ratio.column] = func.coalesce(specimens.c[length] / specimens.c.diameter, specimens.c[ratio.name])
    return columns


def _result_columns() -> dict[str, ColumnElement[Any]]:
    columns: dict[str, ColumnElement[Any]] = {"result_id": results.c.id}
    for result, beside in zip(RESULTS, REPORTED, strict=True):
        reported = reported_values.c[result.name]
        columns[result.column] = case((curves.c.id.is_(None), reported), else_=results.c[result.name])
        columns[beside.column] = case((curves.c.id.is_not(None), reported))
    return columns


def _status_columns(shown: RecipeMap, current: RecipeMap, algorithm_version: int) -> dict[str, ColumnElement[Any]]:
    odd = specimens.c.id.in_(bindparam(_ODD_IDS, expanding=True, literal_execute=True))
    no_curve, not_fitted = curves.c.id.is_(None), results.c.id.is_(None)
    accepted, older = holds(shown), results.c.algorithm_version != algorithm_version
    lapsed = and_(acceptances.c.id.is_not(None), ~holds(current), ~accepted)
    outdated = and_(~accepted, or_(latest_results.c.specimen_revision != specimens.c.revision, older))
    doubtful = or_(func.coalesce(results.c.needs_review, false()), odd, lapsed)
    standing = case(
        (and_(no_curve, reported_values.c.specimen_id.is_not(None)), "reported "),
        (no_curve, "no_curve "),
        (not_fitted, "not_fitted "),
        (outdated, "stale "),
        (older, "older_algorithm "),
        else_="",
    )
    return {
        "flags": type_coerce(standing, Text)
        + func.coalesce(results.c.flags, "")
        + case((odd, "odd_replicate "), else_="")
        + case((lapsed, "acceptance_lapsed "), else_="")
        + case((_EXCLUDED, "excluded "), else_=""),
        "needs_review": type_coerce(and_(doubtful, ~accepted, ~_EXCLUDED), Boolean),
        "stale": type_coerce(and_(~no_curve, or_(not_fitted, outdated)), Boolean),
        "excluded": type_coerce(_EXCLUDED, Boolean),
        # For filters; the rows get the full text.
        "overrides": select(func.aggregate_strings(overrides.c.kind, " ")).where(_IN_FORCE).scalar_subquery(),
        "recipe": shown.each(lambda one: literal(one.name, Text) + ""),
        "algorithm_version": results.c.algorithm_version,
        "file": curves.c.file_name,
        "source_sha256": curves.c.source_sha256,
        "load_column": curves.c.load_column,
        "disp_column": curves.c.disp_column,
        "points": curves.c.points,
        "curve_sha256": curves.c.digest,
    }


def _extra_fields(tx: Transaction, taken: set[str]) -> Iterator[tuple[Field, str]]:
    """A field for each extra column, with its key. One with values of several types is text."""
    types: dict[str, set[ValueType]] = defaultdict(set)
    spellings: dict[str, str] = {}
    for key, kind, name in extra_columns(tx):
        types[key].add(kind)
        spellings.setdefault(key, name)
    for key, name in spellings.items():
        kinds = types[key] - {"integer"} if "number" in types[key] else types[key]
        kind = kinds.pop() if len(kinds) == 1 else "text"
        while name.lower() in taken or (name.lower() != key and name.lower() in spellings):
            name = f"sheet_{name}"
        fitting = [one for one in Dimension if name.endswith(one.suffix)] if kind in ("number", "integer") else []
        dimension = max(fitting, key=lambda one: len(one.suffix), default=Dimension.NONE)
        yield Field(name.removesuffix(dimension.suffix), EXTRA_MEANING, dimension, kind), key


def _extra_column(key: str, kind: ValueType) -> ColumnElement[Any]:
    cells: dict[str, ColumnElement[Any]] = {
        "number": extras.c.number,
        "integer": extras.c.number,
        "boolean": extras.c.number == 1,
        "date": func.date(extras.c.text, type_=specimens.c.tested_on.type),
    }
    cell = select(cells.get(kind, extras.c.text)).where(extras.c.specimen_id == specimens.c.id, extras.c.key == key)
    return cell.scalar_subquery()
