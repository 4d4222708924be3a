"""The options of an ingest."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jointlab.arguments import Paths, as_paths
from jointlab.errors import UsageError
from jointlab.reading import Limits, ReadOptions
from jointlab.reading.sheets import NamePattern, SheetOptions, Values, parse_assignments
from jointlab.workflows.reading_options import profile_options, read_options


@dataclass(frozen=True)
class IngestRequest:
    paths: Sequence[Path] = ()
    sheets: Sequence[Path] = ()
    #: Wins over a sheet's campaign column.
    campaign: str | None = None
    #: Stands in for the folder's name, where neither `campaign` nor the sheet gives one.
    default_campaign: str | None = None
    #: The folder that uploaded files wait in. Messages name files from below it, and a log without a row may
    #: take one from a sheet of an earlier upload.
    uploaded_to: Path | None = None
    #: Given to every specimen. They win over the sheet's.
    values: Values = field(default_factory=Values)
    pattern: NamePattern | None = None
    #: `options` win over a sheet row's, which win over the `profile`'s.
    options: ReadOptions = field(default_factory=ReadOptions)
    profile: ReadOptions = field(default_factory=ReadOptions)
    #: For single files, by the name that messages give them. They win over all of those.
    file_options: Mapping[str, ReadOptions] = field(default_factory=dict)
    #: Files to leave out, by the same names.
    left_out: Sequence[str] = ()
    sheet_options: SheetOptions = field(default_factory=SheetOptions)
    limits: Limits = field(default_factory=Limits.from_environment)
    dry_run: bool = False
    replace: bool = False
    #: Whether to refuse whatever would change a stored value.
    adds_only: bool = False
    workers: int | None = None

    def options_for(self, label: str) -> ReadOptions:
        return self.file_options[label].over(self.options) if label in self.file_options else self.options


def ingest_request(
    paths: Iterable[Paths],
    sheet: Paths,
    fields: Mapping[str, object] | None,
    pattern: str | None,
    profile: str | Path | None,
    options: Mapping[str, Any],
    **plain: Any,
) -> IngestRequest:
    """Parse the arguments of `Lab.ingest`. `plain` holds the request's fields that need no parsing."""
    if plain.get("campaign") is not None and not plain["campaign"].strip():
        raise UsageError("The campaign's name is empty.", "Give one, or leave it out to use the folder's name.")
    sheet_only = [one.name for one in dataclasses.fields(SheetOptions) if not hasattr(ReadOptions, one.name)]
    for_sheets = {name: options.get(name) for name in sheet_only}
    chosen = read_options({name: value for name, value in options.items() if name not in sheet_only})
    from_profile = profile_options(profile)
    both = chosen.over(from_profile)
    return IngestRequest(
        paths=as_paths(paths),
        sheets=as_paths([sheet or ()]),
        sheet_options=SheetOptions(decimal=both.decimal, encoding=both.encoding, **for_sheets),
        values=parse_assignments(fields or {}, SheetOptions(**for_sheets)),
        pattern=NamePattern(pattern) if pattern else None,
        options=chosen,
        profile=from_profile,
        **plain,
    )
