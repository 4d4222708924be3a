"""This subject's part of `Lab`. It is imported with `Lab`, so the work itself is imported where it is used."""

from pathlib import Path
from typing import TYPE_CHECKING

from jointlab.analyses.fatigue.options import CONFIDENCE, SURVIVAL, FatigueRequest
from jointlab.arguments import Filters, Names, flatten, split_names
from jointlab.context import Part
from jointlab.errors import InputError
from jointlab.lab.parts import as_frame
from jointlab.specimens.details import Original
from jointlab.specimens.lookup import SpecimenRef
from jointlab.specimens.recipes import RecipeChoice
from jointlab.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A number in N, mm or MPa, or a text with its unit.
Quantity = str | float | None


class FatigueTables(Part):
    def fatigue(
        self,
        *filters: Filters,
        by: Names = None,
        slope: float | None = None,
        section: str | None = None,
        survival: float = SURVIVAL,
        confidence: float = CONFIDENCE,
        specimens: bool = False,
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> Table:
        """The S–N line and categories of each group of fatigue tests, or with `specimens` a row for each test.

        `slope` fixes the slope (3). `section` ("gross" or "net") is what a load range is divided by.
        """
        from jointlab.analyses.fatigue import sn_lines

        request = FatigueRequest(split_names(by), slope, section, survival, confidence)
        analysis = sn_lines.analyse(self._context, flatten(filters), recipe, request)
        return (sn_lines.specimen_table if specimens else sn_lines.line_table)(analysis).in_units(units)

    def categories(
        self,
        *names: str,
        stress_range: Quantity = None,
        cycles: Quantity = None,
        spectrum: bool = False,
        units: str = "N",
    ) -> Table:
        """Fatigue categories ("B", "112", "aashto", "en"): the life at `stress_range`, the range at `cycles`."""
        from jointlab.analyses.fatigue.categories import category_table

        return category_table(split_names(names), stress_range, cycles, spectrum).in_units(units)

    def stress_paths(self, *filters: Filters, units: str = "N") -> Table:
        """The specimens that have a stress path."""
        from jointlab.analyses.fatigue.shift import path_table

        return path_table(self._context, flatten(filters)).in_units(units)

    def shift(
        self,
        open_hole: SpecimenRef,
        bolted: SpecimenRef,
        *,
        nominal: Quantity = None,
        at: Quantity = None,
        units: str = "N",
    ) -> Table:
        """The category of a bolted plate by Chen's (2016) proposal, which is for finite life only.

        Δσ is read `at` a distance from the hole, or else where the open-hole plate carries the `nominal` stress.
        """
        from jointlab.analyses.fatigue import shift

        return shift.shift_table(shift.shift_pair(self._context, open_hole, bolted, nominal, at)).in_units(units)

    def check_bolts(
        self,
        *filters: Filters,
        grade: str | None = None,
        edge: str = "rolled",
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> Table:
        """Pretension, hole size and edge distances of steel specimens. `grade` is for those that name none."""
        from jointlab.analyses.fatigue.bolt_checks import check_bolts

        return check_bolts(self._context, flatten(filters), recipe, grade, edge).in_units(units)


class FatigueMethods(Part):
    fatigue = as_frame(FatigueTables.fatigue)
    categories = as_frame(FatigueTables.categories)
    stress_paths = as_frame(FatigueTables.stress_paths)
    shift = as_frame(FatigueTables.shift)
    check_bolts = as_frame(FatigueTables.check_bolts)

    def plot_fatigue(
        self,
        *filters: Filters,
        by: Names = None,
        slope: float | None = None,
        section: str | None = None,
        survival: float = SURVIVAL,
        confidence: float = CONFIDENCE,
        code: str = "aashto",
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> "Figure":
        """The S–N diagram of `fatigue`, over the categories of `code`: "aashto", "en" or "none"."""
        from jointlab.analyses.fatigue import sn_lines

        request = FatigueRequest(split_names(by), slope, section, survival, confidence)
        return sn_lines.diagram(sn_lines.analyse(self._context, flatten(filters), recipe, request), code, units)

    def plot_shift(
        self,
        open_hole: SpecimenRef,
        bolted: SpecimenRef,
        *,
        nominal: Quantity = None,
        at: Quantity = None,
        units: str = "N",
    ) -> "Figure":
        """The two stress paths of `shift`, and the point that it moves."""
        from jointlab.analyses.fatigue import shift

        return shift.shift_figure(shift.shift_pair(self._context, open_hole, bolted, nominal, at), units)

    def add_stress_path(
        self,
        specimen: SpecimenRef,
        file: str | Path | tuple[str, bytes],
        *,
        campaign: str | None = None,
        **options: str | None,
    ) -> str:
        """Store a simulated specimen's stress path, from a file or a (name, bytes) pair. Gives what was done.

        With `campaign`, a specimen that is not there yet is made. The options: distance and stress (columns),
        distance_unit, stress_unit, decimal, encoding, worksheet.
        """
        from jointlab.reading.stress_paths import PathOptions
        from jointlab.workflows.stress_paths import add_path

        try:
            name, data = file if isinstance(file, tuple) else (Path(file).name, Path(file).read_bytes())
        except OSError as error:
            raise InputError(f"{error.strerror}.", "Check the path and your permissions.", str(file)) from None
        return add_path(self._context, specimen, data, name, PathOptions(**options), campaign)

    def original_stress_path(self, specimen: SpecimenRef) -> Original:
        """The `name` and `data` of the file that the specimen's stress path was read from."""
        from jointlab.workflows.stress_paths import original_path

        return Original(*original_path(self._context, specimen))
