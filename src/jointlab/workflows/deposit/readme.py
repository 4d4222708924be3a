"""A deposit's README: what it holds, the method, each override and acceptance, and every column."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from jointlab.reduction import ALGORITHM_VERSION, Recipe
from jointlab.reduction.methods import METHODS
from jointlab.store.overrides import describe
from jointlab.tables.catalogue import known_flags, method_title, recipe_table
from jointlab.tables.display import unit_text
from jointlab.tables.printed import markdown_text, to_markdown
from jointlab.tables.table import Table, text_column
from jointlab.version import __version__
from jointlab.wording import counted, listed
from jointlab.workflows.deposit.citation import Citation
from jointlab.workflows.deposit.records import RECORDS, SpecimenRecord
from jointlab.workflows.publish.datapackage import Dataset

_FOLDERS = {
    "logs": "The testing machines' files, byte for byte.",
    "sheets": "The specimen sheets, byte for byte. The tables hold any later corrections.",
    "photos": "Each specimen's photos.",
    "stress-paths": "The simulated specimens' stress paths.",
}
_OTHER_FILES = {
    RECORDS: "Each specimen's fields, overrides and acceptance, for jointlab to load.",
    "datapackage.json": "The Frictionless Data Package: columns, recipe, software versions and SHA-256 hashes.",
    "CITATION.cff": "How to cite this data set.",
}
_CONVENTIONS = (
    "Values are in N, mm, MPa and degrees, and loads are for the whole joint. An empty cell is a value that could not "
    "be had; the specimen's flags say why. In a CSV file, a list has spaces between its words, and a text that a "
    "spreadsheet would run as a formula has an apostrophe in front."
)


def abstract(records: Sequence[SpecimenRecord]) -> str:
    simulated = sum(one.fields.get("kind") == "simulated" for one in records)
    logged = sum(bool(one.curve) and one.fields.get("kind") != "simulated" for one in records)
    counts = {"tested, with a logged curve": logged, "tested, without a curve": len(records) - logged - simulated}
    among = "; ".join(f"{count:,} {what}" for what, count in (counts | {"simulated": simulated}).items() if count)
    configurations = counted(len({(one.campaign, one.configuration) for one in records}), "configuration")
    return f"{counted(len(records), 'specimen')} of structural joints in {configurations}: {among}."


def write_readme(
    citation: Citation,
    records: Sequence[SpecimenRecord],
    recipes: Mapping[str, Recipe],
    datasets: Sequence[Dataset],
    paths: Iterable[str],
    flags: set[str],
) -> str:
    """`recipes` are those of the campaigns that have curves, and `paths` those of the original files."""
    creators = (f"{one.name} ({one.affiliation})" if one.affiliation else one.name for one in citation.creators)
    folders = {path.partition("/")[0] for path in paths}
    files = [(one.file_name, f"{one.description} {counted(one.rows, 'row')}.") for one in datasets]
    files += [*((f"{name}/", text) for name, text in _FOLDERS.items() if name in folders), *_OTHER_FILES.items()]
    blocks = [
        f"# {markdown_text(citation.title)}",
        markdown_text("; ".join(creators)),
        abstract(records),
        f"Licence: {markdown_text(citation.license)} (<{citation.license_address}>)." if citation.license else "",
        "## Files",
        _table(("file", "content"), files),
        "To load it all into a store of jointlab: `jointlab ingest THIS.zip`, then `jointlab fit`.",
        "## Method",
        *map(markdown_text, _method(records, recipes)),
        "## Overrides",
        _overrides(records),
        "## Acceptances",
        _acceptances(records),
        "## Flags" if flags else "",
        _table(("flag", "meaning"), ((one.name, one.meaning) for one in known_flags().values() if one.name in flags)),
        "## Columns",
        _CONVENTIONS,
    ]
    for one in (one for one in datasets if one.format == "parquet"):
        columns = ((column.name, unit_text(column.unit), column.meaning) for column in one.columns)
        blocks += [f"### {one.name}", _table(("column", "unit", "meaning"), columns)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _method(records: Sequence[SpecimenRecord], recipes: Mapping[str, Recipe]) -> Iterator[str]:
    campaigns: dict[str, list[str]] = defaultdict(list)
    for campaign, recipe in recipes.items():
        campaigns[recipe.name].append(campaign)
    for own in campaigns.values():
        yield method_paragraph(recipes[own[0]], f" of {listed(own, len(own))}" if len(campaigns) > 1 else "")
    if any(one.reported and not one.curve and one.fields.get("kind") != "simulated" for one in records):
        yield "The results of tests without a curve are as their specimen sheet reports them, and flagged reported."
    if any(one.fields.get("kind") == "simulated" for one in records):
        yield "Specimens of the kind simulated were computed, not tested. They are in no statistics of tests."


def method_paragraph(recipe: Recipe, whose: str = "") -> str:
    method, (listing,) = METHODS[recipe.method], recipe_table([recipe], recipe.name).rows
    window = " and ".join(f"{100 * end:g}%" for end in recipe.window or ())
    line = f"the curve between {window} of the peak load" if window else "the initial linear portion"
    offset = (
        f"The yield load is where that line, offset by {100 * recipe.offset_fraction:g}% of the fastener's diameter, "
        "meets the curve, or the peak load if that comes first."
    )
    sentences = [
        f"The load–displacement records{whose} were reduced with jointlab {__version__} (algorithm "
        f"{ALGORITHM_VERSION}), by the recipe {recipe.name} ({method_title(recipe)}).",
        f"It departs from that method with {listing['changes']}." if listing["changes"] else "",
        "The idle start, unload–reload loops, spikes and the return stroke were left out, and a cyclic record was "
        "replaced by its envelope.",
        f"The stiffness is the slope of a line fitted to {line}, and displacements count from where it meets "
        "zero load.",
        "The yield load is as that method defines it." if method.defines_yield else offset,
        "The ultimate displacement is where the load has fallen to "
        f"{100 * recipe.ultimate_fraction:g}% of the peak, or the record ends.",
        "A and B of the semi-rigid law N = A(10^(B·d) − 1) (Kim and Lee 2000) were fitted by least squares up to the "
        f"peak, or to {recipe.limit_disp_mm:g} mm at most.",
    ]
    return " ".join(filter(None, sentences))


def _overrides(records: Sequence[SpecimenRecord]) -> str:
    rows = [
        (one.campaign, one.name, describe(own.value), own.reason, own.author, f"{own.at:%F %R}")
        for one in records
        for own in one.overrides
    ]
    table = _table(("campaign", "specimen", "override", "reason", "author", "time (UTC)"), rows)
    return table or "No automatic choice was overruled, and no specimen is excluded from the statistics."


def _acceptances(records: Sequence[SpecimenRecord]) -> str:
    rows = [
        (one.campaign, one.name, str(own.algorithm_version or ""), own.reason, own.author, f"{own.at:%F %R}")
        for one in records
        if (own := one.acceptance)
    ]
    table = _table(("campaign", "specimen", "algorithm", "reason", "accepted_by", "time (UTC)"), rows)
    return table or "No result has been accepted by name."


def _table(names: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    table = Table([text_column(name, "") for name in names], [dict(zip(names, row, strict=True)) for row in rows])
    return to_markdown(table).rstrip() if table.rows else ""
