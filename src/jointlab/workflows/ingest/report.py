"""The outcomes and warnings of an ingest."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Literal, get_args

from jointlab.errors import InputError, JointlabError
from jointlab.observer import Observer
from jointlab.tables.table import Table, text_column
from jointlab.wording import counted, listed, once_per_kind

Status = Literal["added", "replaced", "updated", "unchanged", "refused"]

_COLUMNS = (
    text_column("file", "The log, or the sheet's row."),
    text_column("campaign", "The specimen's campaign."),
    text_column("specimen", "The specimen."),
    text_column("status", f"One of: {', '.join(get_args(Status))}."),
    text_column("detail", "What changed, or why it was refused."),
)


@dataclass(frozen=True)
class IngestOutcome:
    file: str
    campaign: str | None
    specimen: str | None
    status: Status
    detail: str = ""


@dataclass
class IngestReport:
    """An `IngestOutcome` for each specimen and each refusal, and the warnings that came up."""

    dry_run: bool = False
    outcomes: list[IngestOutcome] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def refused(self) -> list[IngestOutcome]:
        return [outcome for outcome in self.outcomes if outcome.status == "refused"]

    def table(self) -> Table:
        return Table(_COLUMNS, [asdict(outcome) for outcome in self.outcomes])

    def __str__(self) -> str:
        counts = Counter(outcome.status for outcome in self.outcomes)
        refused = counts.pop("refused", 0)
        text = counted(counts.total(), "specimen")
        if counts:
            text += ": " + ", ".join(f"{counts[status]:,} {status}" for status in get_args(Status) if counts[status])
        text += f"; {refused:,} refused." if refused else "."
        return f"Dry run, nothing stored. {text}" if self.dry_run else text

    def __repr__(self) -> str:
        return f"<IngestReport {self}>"


class Reporter:
    """Fills a report. Refusals go to the observer at once; a warning about many files is told once, at the end."""

    def __init__(self, observer: Observer, dry_run: bool) -> None:
        self.report = IngestReport(dry_run)
        self._observer = observer
        self._of_sheets: list[tuple[str, str]] = []
        self._held: dict[tuple[str, str], list[str]] = {}
        self._pending: dict[str, dict[str, None]] = {}

    def refuse(self, error: JointlabError, file: str = "", specimen: str | None = None) -> None:
        self.report.outcomes.append(IngestOutcome(file or error.place, None, specimen, "refused", str(error)))
        self._observer.refuse(error)

    def hold_back(self, file: str, cause: str, remedy: str) -> None:
        """A refusal that many files may share. The observer gets it once, at the end."""
        self.report.outcomes.append(IngestOutcome(file, None, None, "refused", str(InputError(cause, remedy, file))))
        self._held.setdefault((cause, remedy), []).append(file)

    def warn_about(self, place: str, message: str) -> None:
        self._pending.setdefault(message, {})[place] = None

    def warn(self, message: str) -> None:
        self.report.warnings.append(message)
        self._observer.warn(message)

    def warn_of_sheet(self, sheet: str, message: str) -> None:
        """The message may begin with a place in the sheet."""
        within, _, text = (
            message.removeprefix(sheet).partition(": ") if message.startswith(sheet) else ("", "", message)
        )
        self.report.warnings.append(f"{sheet}{within}: {text}")
        self._of_sheets.append((sheet + within, text))

    def finish(self) -> IngestReport:
        """The report keeps every distinct warning. The observer gets each kind once."""
        for (cause, remedy), files in self._held.items():
            self._observer.refuse(InputError(cause, remedy, listed(files, 3)))
        placed = self._of_sheets
        for message, places in self._pending.items():
            if not any(message in told for told in self.report.warnings):
                self.report.warnings.append(f"{listed(list(places))}: {message}")
                placed += [(place, message) for place in places]
        for message in once_per_kind(placed):
            self._observer.warn(message)
        return self.report
