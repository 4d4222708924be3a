"""This subject's part of `Lab`. It is imported with `Lab`, so the work itself is imported where it is used."""

from pathlib import Path

from jointlab.context import Part
from jointlab.lab.parts import as_frame
from jointlab.tables.table import Table


class UpkeepTables(Part):
    def verify(self, *versions: str | Path, refit: bool = False, workers: int | None = None) -> Table:
        """A row for each thing that is damaged; none when all is well.

        It checks the store and every version published from it, or just the `versions` given by their folders.
        With `refit`, it also fits those again from their manifests and the store, and compares the numbers.
        """
        from jointlab.workflows.maintenance.verify import verify

        return verify(self._context, [Path(version) for version in versions], refit, workers)


class UpkeepMethods(Part):
    verify = as_frame(UpkeepTables.verify)

    def backup(self, file: str | Path) -> None:
        """Copy the whole store, as it is at one moment, into a new file. Others may go on working."""
        from jointlab.workflows.maintenance.backup import backup

        backup(self._context, Path(file))

    def restore(self, file: str | Path) -> None:
        """Load a backup into this store, which must be new or empty."""
        from jointlab.workflows.maintenance.backup import restore

        restore(self._context, Path(file))
