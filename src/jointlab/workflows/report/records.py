"""The report's sections on specimens, method, results, overrides and source files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from jointlab.reduction import Recipe
from jointlab.specimens.scope import Scope
from jointlab.store import overrides, sources
from jointlab.store.view import DESCRIPTIVE, REPORTED
from jointlab.tables.catalogue import known_flags, recipe_table
from jointlab.tables.display import title_of
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.toml_files import parse_toml
from jointlab.workflows.report.section import Section

_NAMES = ("campaign", "configuration", "specimen")
#: The results that a reader looks for first. The others follow in a table of their own.
_MAIN = (
    "stiffness_N_per_mm",
    "proportional_limit_N",
    "yield_load_N",
    "yield_low_N",
    "yield_high_N",
    "yield_disp_mm",
    "peak_load_N",
    "peak_disp_mm",
)
_IDS_AT_ONCE = 1000


def naming(specimens: Table, name: str = "specimen") -> list[str]:
    """The columns that tell specimens or configurations apart."""
    return ["campaign", name] if len({row["campaign"] for row in specimens.rows}) > 1 else [name]


def _filled(rows: Sequence[Row], names: Iterable[str]) -> list[str]:
    return [name for name in names if any(row[name] not in (None, [], "") for row in rows)]


def _constant(rows: Sequence[Row], name: str) -> bool:
    return all(row[name] == rows[0][name] for row in rows)


def specimens_section(scope: Scope, specimens: Table) -> Section:
    """Each field once, at the widest level at which it is constant."""
    rows = specimens.rows
    described = [field.column for field in (*DESCRIPTIVE, *scope.view.extras) if field.type != "words"]
    given = _filled(rows, (name for name in described if name not in _NAMES))
    replicates: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in rows:
        replicates[row["campaign"], row["configuration"]].append(row)
    common = [name for name in given if _constant(rows, name)]
    varying = [name for name in given if name not in common]
    shared = [name for name in varying if all(_constant(group, name) for group in replicates.values())]
    own = [name for name in varying if name not in shared]
    configurations = Table(
        [*specimens.columns, Column("specimens", "Specimens in the configuration.", type="integer")],
        [group[0] | {"specimens": len(group)} for group in replicates.values()],
        headline=[*naming(specimens, "configuration"), "specimens", *shared],
    )
    tables = [
        ("Common to all specimens", Table(specimens.columns, rows[:1], headline=common)),
        *([("Configurations", configurations)] if len(replicates) > 1 else []),
        ("Specimens", replace(specimens, headline=[*naming(specimens), "configuration", *own])),
    ]
    return Section("Specimens", tables=[(caption, table) for caption, table in tables if table.headline])


def method_section(recipe: Recipe, specimens: Table, *, is_alone: bool) -> Section:
    if not any(row["points"] for row in specimens.rows):
        return Section("Method", ["No specimen has a curve. Every value is as its specimen sheet reports it."])
    (listed,) = recipe_table([recipe], recipe.name).rows
    departure = f", but departing from it with {listed['changes']}" if listed["changes"] else ""
    paragraphs = [
        f"{listed['method']}{departure}. The recipe is {recipe.name}, with the SHA-256 {recipe.digest}.",
        "Results come from a prepared curve: signs are turned so that the main direction is positive; the idle start, "
        "the return stroke, unload–reload loops and one-sample spikes are left out; a cyclic record is replaced by its "
        "envelope. Displacements count from the origin, the foot of the curve at zero "
        "load. Loads are for the whole joint. The flags say what was done to each record.",
    ]
    values = {name: value for name, value in parse_toml(recipe.to_toml()).items() if name not in ("name", "settings")}
    settings = {name: value for name, value in {**values, **recipe.settings}.items() if value not in (None, [])}
    notes = ["Settings: " + "; ".join(f"{name} = {str(value).lower()}" for name, value in settings.items()) + "."]
    campaigns = sorted({row["campaign"] for row in specimens.rows if row["recipe"] == recipe.name})
    title = "Method and recipe" + ("" if is_alone else f" of {', '.join(campaigns)}")
    return Section(title, paragraphs, notes=notes)


def results_section(scope: Scope, specimens: Table) -> Section | None:
    rows, names = specimens.rows, naming(specimens)
    results = _filled(rows, (field.column for field in (*scope.view.result_fields, *REPORTED)))
    if not results and not any(row["points"] for row in rows):
        return None
    main, further = [name for name in _MAIN if name in results], [name for name in results if name not in _MAIN]
    having = [row for row in rows if _filled([row], further)]
    tables = [
        ("Main results", Table(specimens.columns, rows if main else [], headline=[*names, *main])),
        ("Further results", Table(specimens.columns, having, headline=[*names, *further])),
    ]
    flagged = [row for row in rows if row["flags"]]
    tables.append(("Flags", Table(specimens.columns, flagged, headline=[*names, "needs_review", "flags"])))
    used = {name for row in flagged for name in row["flags"]}
    flags = [f"{flag.name}: {flag.meaning}" for flag in known_flags().values() if flag.name in used]
    meanings = [f"{title_of(one.stem)}: {one.meaning}" for one in specimens.columns if one.name in results]
    has_gap = any(row[name] is None for row in rows for name in results)
    gap = ["An empty cell is a value that could not be had; the specimen's flags say why."] * has_gap
    return Section("Results", gap, tables, notes=[" ".join(texts) for texts in (flags, meanings) if texts])


def overrides_section(scope: Scope, specimens: Table) -> Section | None:
    names, ids = naming(specimens), [row["id"] for row in specimens.rows if row["overrides"]]
    in_force: dict[int, list[overrides.StoredOverride]] = {}
    for start in range(0, len(ids), _IDS_AT_ONCE):
        in_force |= overrides.in_force(scope.tx, ids[start : start + _IDS_AT_ONCE])
    rows = [
        (
            *(row[name] for name in names),
            overrides.describe(one.value),
            one.reason,
            one.author,
            f"{one.created_at:%F %R}",
        )
        for row in specimens.rows
        for one in in_force.get(row["id"], ())
    ]
    on_fields = replace(scope, filters=scope.filters_on_fields).selection
    removed = scope.view.rows(replace(on_fields, removed=True), _NAMES)
    if not rows and not removed:
        return None
    paragraphs = ["Where an engineer overruled the automatic choice. Values are in N and mm, and times in UTC."]
    tables = [
        ("Overrides in force", text_table((*names, "override", "reason", "author", "time"), rows)),
        (
            "Specimens that were removed, and are in no other table",
            text_table(_NAMES, (row.values() for row in removed)),
        ),
    ]
    return Section("Overrides", paragraphs if rows else (), tables)


def sources_section(scope: Scope, specimens: Table) -> Section:
    names, logged = naming(specimens), [row for row in specimens.rows if row["source_sha256"]]
    logs = dict.fromkeys((row["file"], row["source_sha256"]) for row in logged)
    sheets = dict.fromkeys(row["sheet_sha256"] for row in specimens.rows if row["sheet_sha256"])
    named = ((sources.name_of(scope.tx, sha256) or "", sha256) for sha256 in sheets)
    read = [*names, "file", "load_column", "disp_column", "points"]
    tables = [
        ("Specimen sheets", text_table(("file", "SHA-256"), named)),
        ("Logs", text_table(("file", "SHA-256"), logs)),
        ("What was read from each log", Table(specimens.columns, logged, headline=read)),
    ]
    paragraph = "The store keeps these files unchanged. jointlab original gives one back, and sha256sum checks it."
    return Section("Source files", [paragraph], tables)


def text_table(names: Sequence[str], rows: Iterable[Iterable[str]]) -> Table:
    return Table([text_column(name, "") for name in names], [dict(zip(names, row, strict=True)) for row in rows])
