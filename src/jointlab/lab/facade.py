"""`Lab`: one store, and everything that can be done with it. A workflow is imported when it is first used."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from jointlab.arguments import Filters, flatten, split_names
from jointlab.context import Context, default_author
from jointlab.errors import UsageError
from jointlab.fitting import refit
from jointlab.lab.behaviour.api import BehaviourMethods
from jointlab.lab.design.api import DesignMethods
from jointlab.lab.fatigue.api import FatigueMethods
from jointlab.lab.parts import as_frame
from jointlab.lab.regression.api import RegressionMethods
from jointlab.lab.service.api import ServiceMethods
from jointlab.lab.tables import Tables
from jointlab.lab.upkeep.api import UpkeepMethods
from jointlab.observer import Observer
from jointlab.reduction import Recipe, builtin_recipes
from jointlab.specimens import details
from jointlab.specimens.lookup import SpecimenRef
from jointlab.specimens.recipes import RecipeChoice, choose_recipe, parse_stored
from jointlab.store import recipes
from jointlab.store.database import Store
from jointlab.store.recipes import StoredRecipe
from jointlab.workflows.ingest.report import IngestReport

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from jointlab.workflows.publish.workflow import Publication

Paths = str | Path | Iterable[str | Path]


def _paths(parts: Iterable[Paths]) -> list[Path]:
    return [Path(path) for part in parts for path in ([part] if isinstance(part, str | Path) else part)]


class Lab(BehaviourMethods, DesignMethods, FatigueMethods, RegressionMethods, ServiceMethods, UpkeepMethods):
    """The store at a path or URL: by default JOINTLAB_DB, else jointlab.db. Reading never creates one.

    A specimen is named as "B-07", as "campaign/B-07" or by its id. Changes are recorded under `author`, by default
    JOINTLAB_AUTHOR or the login name. Doubts and refused files go to the `jointlab` logger. A method that changes
    a specimen refuses to when its `revision` is given and the specimen has changed since.
    """

    def __init__(
        self, db: str | Path | None = None, *, author: str | None = None, observer: Observer | None = None
    ) -> None:
        store = Store(os.environ.get("JOINTLAB_DB") or "jointlab.db" if db is None else db)
        self._context = Context(store, author or default_author(), observer or Observer())

    def __repr__(self) -> str:
        return f"Lab({self.location!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the store's connections."""
        self._context.store.close()

    @property
    def location(self) -> str:
        """The store's path, or its URL without the password."""
        return str(self._context.store.location)

    @property
    def tables(self) -> Tables:
        return Tables(self._context)

    query = as_frame(Tables.query)
    summary = as_frame(Tables.summary)
    methods = as_frame(Tables.methods)
    cycles = as_frame(Tables.cycles)
    preview_fit = as_frame(Tables.preview_fit)
    diff_recipes = as_frame(Tables.diff_recipes)
    diff_versions = as_frame(Tables.diff_versions)

    def ingest(
        self,
        *paths: Paths,
        sheet: Paths = (),
        campaign: str | None = None,
        fields: Mapping[str, object] | None = None,
        pattern: str | None = None,
        profile: str | Path | None = None,
        dry_run: bool = False,
        replace: bool = False,
        workers: int | None = None,
        **options: Any,
    ) -> IngestReport:
        """Store logs and sheets. A bad file does not raise: it is in the report's `refused`, and the others go on.

        `fields` are given to every specimen. The other options are those of `jointlab.read`, and for sheets `dates`,
        `stress` and `stress_ratio`.
        """
        from jointlab.reading import ReadOptions
        from jointlab.reading.sheets import NamePattern, SheetOptions, parse_assignments
        from jointlab.workflows.ingest.request import IngestRequest
        from jointlab.workflows.ingest.workflow import ingest
        from jointlab.workflows.standalone import profile_options, read_options

        if campaign is not None and not campaign.strip():
            raise UsageError("The campaign's name is empty.", "Give one, or leave it out to use the folder's name.")
        sheet_only = [one.name for one in dataclasses.fields(SheetOptions) if not hasattr(ReadOptions, one.name)]
        for_sheets = {name: options.pop(name, None) for name in sheet_only}
        chosen, from_profile = read_options(options), profile_options(profile)
        both = chosen.over(from_profile)
        sheet_options = SheetOptions(decimal=both.decimal, encoding=both.encoding, **for_sheets)
        request = IngestRequest(
            paths=_paths(paths),
            sheets=_paths([sheet or ()]),
            campaign=campaign,
            values=parse_assignments(fields or {}, SheetOptions(**for_sheets)),
            pattern=NamePattern(pattern) if pattern else None,
            options=chosen,
            profile=from_profile,
            sheet_options=sheet_options,
            dry_run=dry_run,
            replace=replace,
            workers=workers,
        )
        return ingest(self._context, request)

    def fit(
        self,
        *filters: Filters,
        recipe: RecipeChoice = None,
        force: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> refit.FitReport:
        """Reduce the curves with stale results, or with `force` all. Unfiltered, `recipe` becomes the current one."""
        return refit.fit(self._context, refit.FitRequest(flatten(filters), recipe, force, workers, scheduler))

    def publish(
        self, out: str | Path | None = None, *filters: Filters, recipe: RecipeChoice = None, workers: int | None = None
    ) -> "Publication":
        """Write a version of the datasets under `out` (by default datasets/), after fitting whatever is stale."""
        from jointlab.workflows.publish.workflow import publish

        return publish(self._context, None if out is None else Path(out), flatten(filters), recipe, workers)

    def recipe(self, choice: RecipeChoice = None) -> Recipe:
        """The current recipe, or the one of this name or file."""
        return choose_recipe(choice, self._stored_recipes()).recipe

    def recipes(self) -> dict[str, Recipe]:
        """The built-in recipes, and those that the store has been fitted with."""
        return builtin_recipes() | {stored.name: parse_stored(stored) for stored in self._stored_recipes()}

    def _stored_recipes(self) -> Sequence[StoredRecipe]:
        if not self._context.store.exists():
            return ()
        with self._context.store.reading() as tx:
            return recipes.every(tx)

    def show(self, specimen: SpecimenRef, *, recipe: RecipeChoice = None) -> details.SpecimenDetails:
        """One specimen's fields, results and history."""
        return details.show(self._context, specimen, recipe)

    def original(self, specimen: SpecimenRef, *, sha256: str | None = None, sheet: bool = False) -> details.Original:
        """The `name` and `data` of the specimen's log, of its `sheet`, or of the earlier log whose hash starts so."""
        return details.original(self._context, specimen, sha256, sheet)

    def plot(self, *targets: SpecimenRef, recipe: RecipeChoice = None, units: str = "N") -> "Figure":
        """A specimen with its construction; or a configuration, or what filters choose, with the pooled fit."""
        from jointlab.analyses import curve_plots

        return curve_plots.plot(self._context, targets, recipe, units)

    def edit(
        self, specimen: SpecimenRef, fields: Mapping[str, object], *, reason: str = "", revision: int | None = None
    ) -> list[str]:
        """Set fields (None clears one; `specimen` and `campaign` rename). Gives what changed."""
        from jointlab.workflows import edit

        return edit.edit(self._context, specimen, fields, reason, revision)

    def remove(self, specimen: SpecimenRef, *, reason: str = "", undo: bool = False) -> str:
        """Hide a specimen from every query and dataset, or with `undo` bring it back. Gives its full name."""
        from jointlab.workflows import edit

        return edit.set_removed(self._context, specimen, not undo, reason)

    def reread(self, specimen: SpecimenRef, **options: Any) -> bool:
        """Read the stored original again with other options, keeping the old curve. Gives whether it changed."""
        from jointlab.workflows import edit
        from jointlab.workflows.standalone import read_options

        return edit.reread(self._context, specimen, read_options(options))

    def override(self, specimen: SpecimenRef, *, reason: str, revision: int | None = None, **overrides: Any) -> None:
        """Overrule the automatic choice, and refit the specimen.

        The overrides: window="2kN..9kN" or "0.4mm..1.1mm", trim=(0, 12), slip=(0.5, 1.8) or "none", tare=35,
        load="Cell 2", disp="LVDT 1,LVDT 2", exclude=True. Bare numbers are in N and mm.
        """
        from jointlab.workflows import override

        self.fit(f"id={override.override(self._context, specimen, overrides, reason, revision)}")

    def undo_override(
        self,
        specimen: SpecimenRef,
        kinds: str | Sequence[str] = "all",
        *,
        reason: str = "",
        revision: int | None = None,
    ) -> None:
        """End overrides (window, trim, slip, tare, channels, exclude, or all), and refit the specimen."""
        from jointlab.workflows import override

        self.fit(f"id={override.undo(self._context, specimen, split_names(kinds), reason, revision)}")
