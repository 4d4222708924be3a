"""What to ingest, and how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from jointlab.reading import Limits, ReadOptions
from jointlab.reading.sheets import NamePattern, SheetOptions, Values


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
    workers: int | None = None

    def options_for(self, label: str) -> ReadOptions:
        return self.file_options[label].over(self.options) if label in self.file_options else self.options
