"""Reading and reducing files without a store."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jointlab.errors import InputError, JointlabError, UsageError
from jointlab.fields import SETTABLE, Value
from jointlab.fitting.task import reduce_log
from jointlab.flags import FLAGS, NEEDS_REVIEW, RECIPE
from jointlab.observer import Observer
from jointlab.reading import Curve, Limits, ReadOptions, read_curves
from jointlab.reading.sheets import check_fields, is_sheet, parse_assignments
from jointlab.reading.sources import Source, find_sources
from jointlab.reduction import Reduction, reduce_curve
from jointlab.results import RESULTS
from jointlab.specimens.recipes import RecipeChoice, choose_recipe
from jointlab.store.packed_curve import RawRecord
from jointlab.tables.catalogue import method_results
from jointlab.tables.table import Column, Table, text_column
from jointlab.units import Dimension
from jointlab.wording import counted, listed, once_per_kind
from jointlab.workflows.reading_options import profile_options, read_options

_NAMES = (text_column("file", "The file."), text_column("specimen", "The specimen that the curve would be stored as."))
_INSPECT_COLUMNS = (
    *_NAMES,
    Column("points", "Points in the raw curve.", type="integer"),
    text_column("load_column", "The column read as load."),
    text_column("load_unit", "Its unit in the file."),
    text_column("disp_column", "The column read as displacement."),
    text_column("disp_unit", "Its unit in the file."),
    Column("max_abs_load", "The largest load of the raw curve, of either sign.", Dimension.FORCE),
    Column("max_abs_disp", "The largest displacement of the raw curve, of either sign.", Dimension.LENGTH),
    Column("warnings", "The reader's warnings and choices.", type="words"),
)


class _Raising(Observer):
    def refuse(self, error: JointlabError) -> None:
        raise error


def read(path: str | Path, *, profile: str | Path | None = None, **options: Any) -> list[Curve]:
    """The curves in a log, a zip or a folder: `.disp` in mm, `.load` in N, `.time` in s, and `.warnings`.

    The options are those of the command line: load, disp, load_unit, disp_unit, decimal, encoding, worksheet.
    """
    chosen = read_options(options).over(profile_options(profile))
    return [curve for _, _, curve in _curves([Path(path)], chosen, _Raising())]


def reduce(
    disp: ArrayLike,
    load: ArrayLike,
    diameter: float | str | None = None,
    *,
    recipe: RecipeChoice = None,
    time: ArrayLike | None = None,
    **fields: Any,
) -> Reduction:
    """The results of one curve (mm, N, s). Further keywords are the specimen fields that a recipe may need.

    >>> round(reduce([0, 1, 2, 4, 8, 12, 16], [0, 10, 16, 19, 20, 18, 14], diameter=12).yield_load_N, 4)
    16.3529
    """
    if unknown := [name for name in fields if name not in SETTABLE]:
        raise UsageError(f'There is no specimen field "{unknown[0]}".', "jointlab fields lists them.")
    known = _fields({"diameter": diameter, **fields})
    return reduce_curve(disp, load, fields=known, recipe=choose_recipe(recipe).recipe, time=time)


def _fields(assignments: Mapping[str, Any]) -> dict[str, Value | None]:
    plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in assignments.items()}
    fields = parse_assignments({name: value for name, value in plain.items() if value is not None}).fields
    try:
        check_fields(fields, "")
    except InputError as error:
        raise UsageError(error.cause, error.remedy) from None
    return dict(fields)


def inspect_files(paths: Sequence[Path], options: ReadOptions, observer: Observer) -> Table:
    rows = [
        {
            "file": source.label,
            "specimen": name,
            "points": len(curve.load),
            "load_column": curve.load_column,
            "load_unit": curve.load_unit,
            "disp_column": curve.disp_column,
            "disp_unit": curve.disp_unit,
            "max_abs_load_N": float(np.abs(curve.load).max()),
            "max_abs_disp_mm": float(np.abs(curve.disp).max()),
            "warnings": list(curve.warnings),
        }
        for source, name, curve in _curves(paths, options, observer)
    ]
    return Table(_INSPECT_COLUMNS, rows, headline=[column.name for column in _INSPECT_COLUMNS[1:-1]])


def reduce_files(
    paths: Sequence[Path],
    options: ReadOptions,
    assignments: Mapping[str, Any],
    recipe: RecipeChoice,
    observer: Observer,
) -> Table:
    fields, chosen = _fields(assignments), choose_recipe(recipe).recipe
    declared = [Column.of(result) for result in (*RESULTS, *method_results())]
    rows = []
    for source, name, curve in _curves(paths, options, observer):
        known = {**curve.fields, **fields}
        reduction = reduce_log(RawRecord(curve.disp, curve.load, curve.time), curve.flags, known, chosen)
        values = {column.name: reduction.values.get(column.name) for column in declared}
        status = {"flags": list(reduction.flags), "needs_review": reduction.needs_review, "recipe": chosen.name}
        rows.append({"file": source.label, "specimen": name, **values, **status})
    status_columns = [Column.of(field) for field in (FLAGS, NEEDS_REVIEW, RECIPE)]
    headline = ("specimen", "stiffness_N_per_mm", "yield_load_N", "peak_load_N", "A_N", "B_per_mm", "flags")
    table = Table([*_NAMES, *declared, *status_columns], rows, headline=headline)
    return table.without_empty(result.column for result in method_results())


def _curves(paths: Sequence[Path], options: ReadOptions, observer: Observer) -> Iterator[tuple[Source, str, Curve]]:
    limits = Limits.from_environment()
    found = find_sources(paths, limits)
    passed = list(found.passed_over)
    warnings: list[tuple[str, str]] = []
    for error in found.refused:
        observer.refuse(error)
    for done, source in enumerate(found.sources, 1):
        try:
            data = source.read()
            if not is_sheet(data, source.name, options, limits):
                curves = read_curves(data, source.label, options, limits)
            elif any(Path(source.label) == path for path in paths):
                raise InputError("this is a specimen sheet, not a curve.", "Give it to jointlab ingest.", source.label)
            else:
                passed.append(source.name)
                continue
        except InputError as error:
            observer.refuse(error)
            continue
        for at, curve in enumerate(curves, 1):
            name = source.stem if len(curves) == 1 else f"{source.stem}-{curve.title or at}"
            yield source, name, curve
        warnings += [(source.label, warning) for curve in curves for warning in curve.warnings]
        observer.progress("Reading", done, len(found.sources))
    for warning in once_per_kind(warnings):
        observer.warn(warning)
    if passed:
        observer.warn(f"Passed over {counted(len(passed), 'file')} with no curve: {listed(passed, 5)}.")
