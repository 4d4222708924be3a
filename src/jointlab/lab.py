"""`Lab`: one store, and every public operation on it. The work is in `workflows`, `fitting` and `analyses`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

from jointlab import analyses, service, workflows
from jointlab.analyses.fatigue.options import CONFIDENCE, SURVIVAL
from jointlab.analyses.prediction.options import PredictOptions
from jointlab.arguments import Filters, Names, Paths, flatten, split_names, store_target
from jointlab.context import Context, default_author
from jointlab.fitting.refit import FitReport, FitRequest, fit
from jointlab.observer import Observer
from jointlab.reduction import Recipe
from jointlab.specimens import details
from jointlab.specimens.lookup import SpecimenRef
from jointlab.specimens.recipes import RecipeChoice, campaign_recipes, choose_recipe, known_recipes, stored_recipes
from jointlab.store.database import Store

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

#: A number in N, mm or MPa, or a text with its unit.
Quantity = str | float | None


class Lab:
    """The store at a path or URL: by default JOINTLAB_DB, else jointlab.db. Reading never creates one.

    A specimen is named as "B-07", as "campaign/B-07" or by its id. Changes are recorded under `author`, by default
    JOINTLAB_AUTHOR or the login name. Warnings and refusals go to the `jointlab` logger. A method that changes
    a specimen refuses to when its `revision` is given and the specimen has changed since.
    """

    def __init__(
        self, db: str | Path | None = None, *, author: str | None = None, observer: Observer | None = None
    ) -> None:
        store = Store(store_target(db))
        #: What `analyses` and `workflows` take. It is not part of the public surface.
        self.context = Context(store, author or default_author(), observer or Observer())

    def __repr__(self) -> str:
        return f"Lab({self.location!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the store's connections."""
        self.context.store.close()

    @property
    def location(self) -> str:
        """The store's path, or its URL without the password."""
        return str(self.context.store.location)

    @property
    def service(self) -> "service.Backend":
        """What `jointlab serve` and `jointlab token` work with. Not for programs, which have the HTTP API."""
        return service.Backend(self.context)

    # Ingest, fit, publish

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
    ) -> "workflows.IngestReport":
        """Store logs, sheets and deposits. A bad file does not raise: it is in the report's `refused`.

        `fields` are given to every specimen. The other options are those of `jointlab.read`, and for sheets `dates`,
        `stress` and `stress_ratio`.
        """
        how = {"campaign": campaign, "dry_run": dry_run, "replace": replace, "workers": workers}
        request = workflows.ingest_request(paths, sheet, fields, pattern, profile, options, **how)
        return workflows.ingest_paths(self.context, request)

    def fit(
        self,
        *filters: Filters,
        recipe: RecipeChoice = None,
        force: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        campaign: str | None = None,
        shared_recipe: bool = False,
    ) -> FitReport:
        """Reduce the curves with stale results, or with `force` all. Unfiltered, `recipe` becomes the current one.

        With `campaign`, it becomes that campaign's own instead; `shared_recipe` lets it follow the current one again.
        """
        request = FitRequest(flatten(filters), recipe, force, workers, scheduler, campaign, shared_recipe)
        change = analyses.preview_recipe_change(self.context, request) if request.sets_recipe else None
        if change and change.acceptances:
            self.context.observer.warn(str(change))
        return fit(self.context, request)

    def publish(
        self, out: str | Path | None = None, *filters: Filters, recipe: RecipeChoice = None, workers: int | None = None
    ) -> "workflows.Publication":
        """Write a version of the datasets under `out` (by default datasets/), after fitting whatever is stale."""
        folder = None if out is None else Path(out)
        return workflows.publish_version(self.context, folder, flatten(filters), recipe, workers)

    def export(
        self,
        file: str | Path,
        *filters: Filters,
        title: str | None = None,
        creators: str | Sequence[str] = (),
        license: str | None = None,
        recipe: RecipeChoice = None,
    ) -> int:
        """Write a deposit: one zip for a repository, or for another store to `ingest`. Gives how many specimens.

        A creator is "Family, Given; affiliation; ORCID", or any name. `license` is like "CC-BY-4.0".
        """
        named = [creators] if isinstance(creators, str) else creators
        request = workflows.ExportRequest(flatten(filters), title, named, license, recipe)
        return workflows.export_deposit(self.context, Path(file), request)

    def report(
        self,
        *filters: Filters,
        title: str | None = None,
        curves: str = "all",
        recipe: RecipeChoice = None,
        units: str = "N",
        workers: int | None = None,
    ) -> str:
        """A test report as one self-contained HTML document. It draws "all" `curves`, those to "review", or "none"."""
        request = workflows.ReportRequest(flatten(filters), title, curves, recipe, units, workers)
        return workflows.write_report(self.context, request)

    # Recipes, and what a change of recipe moves

    def recipe(self, choice: RecipeChoice = None, *, campaign: str | None = None) -> Recipe:
        """The current recipe, a `campaign`'s, or the one of this name or file."""
        if choice is None and campaign in (own := campaign_recipes(self.context)):
            return own[campaign]
        return choose_recipe(choice, stored_recipes(self.context)).recipe

    def recipes(self) -> dict[str, Recipe]:
        """The built-in recipes, and those that the store has been fitted with."""
        return known_recipes(stored_recipes(self.context))

    def preview_fit(
        self,
        *filters: Filters,
        recipe: RecipeChoice = None,
        force: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        campaign: str | None = None,
        shared_recipe: bool = False,
    ) -> "DataFrame":
        """A row for each number that `fit` would move. Nothing is stored."""
        request = FitRequest(flatten(filters), recipe, force, workers, scheduler, campaign, shared_recipe)
        found = analyses.preview_fit(self.context, request)
        if found.recipe_change and found.recipe_change.acceptances:
            self.context.observer.warn(str(found.recipe_change))
        return found.table().to_frame()

    def diff_recipes(self, before: RecipeChoice, after: RecipeChoice, *filters: Filters) -> "DataFrame":
        """A row for each number that differs between two recipes. Nothing is stored."""
        return analyses.diff_recipes(self.context, before, after, *filters).table().to_frame()

    def diff_versions(self, before: str | Path, after: str | Path) -> "DataFrame":
        """A row for each number that differs between the published versions in two folders."""
        return analyses.diff_versions(before, after).table().to_frame()

    # Look at results

    def query(
        self,
        *filters: Filters,
        columns: Names = None,
        sort: Names = None,
        limit: int | None = None,
        offset: int = 0,
        recipe: RecipeChoice = None,
        units: str = "N",
        removed: bool = False,
    ) -> "DataFrame":
        """A row for each specimen that matches every filter, with its fields and results.

        A leading - in `sort` turns the order. With `removed`, the removed specimens instead.
        """
        found = analyses.list_specimens(
            self.context,
            *filters,
            columns=columns,
            sort=sort,
            limit=limit,
            offset=offset,
            recipe=recipe,
            removed=removed,
        )
        return found.table(units).to_frame()

    def summary(
        self,
        *filters: Filters,
        by: Names = None,
        against: str | None = None,
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> "DataFrame":
        """Each result's mean and scatter, and the pooled A and B, by configuration or `by` any fields.

        With `against`, a group's name, also each mean's ratio to that group's, with its 95% interval.
        """
        return analyses.summarise(self.context, *filters, by=by, against=against, recipe=recipe).table(units).to_frame()

    def show(self, specimen: SpecimenRef, *, recipe: RecipeChoice = None) -> details.SpecimenDetails:
        """One specimen's fields, results and history."""
        return details.show(self.context, specimen, recipe)

    def original(self, specimen: SpecimenRef, *, sha256: str | None = None, sheet: bool = False) -> details.Original:
        """The `name` and `data` of the specimen's log, of its `sheet`, or of the earlier log whose hash starts so."""
        return details.original(self.context, specimen, sha256, sheet)

    def plot(self, *targets: SpecimenRef, recipe: RecipeChoice = None, units: str = "N") -> "Figure":
        """A specimen with its construction; or a configuration, or what filters choose, with the pooled fit."""
        return analyses.plot_curves(self.context, targets, recipe, units)

    def methods(self, specimen: SpecimenRef, *, units: str = "N") -> "DataFrame":
        """One specimen under every method, side by side."""
        return analyses.compare_methods(self.context, specimen).table(units).to_frame()

    def cycles(self, specimen: SpecimenRef, *, recipe: RecipeChoice = None, units: str = "N") -> "DataFrame":
        """A row for each cycle of a cyclic test."""
        return analyses.list_cycles(self.context, specimen, recipe=recipe).table(units).to_frame()

    # Correct a specimen

    def edit(
        self, specimen: SpecimenRef, fields: Mapping[str, object], *, reason: str = "", revision: int | None = None
    ) -> list[str]:
        """Set fields (None clears one; `specimen` and `campaign` rename). Gives what changed."""
        return workflows.edit_specimen(self.context, specimen, fields, reason, revision)

    def remove(self, specimen: SpecimenRef, *, reason: str = "", undo: bool = False) -> str:
        """Hide a specimen from every query and dataset, or with `undo` bring it back. Gives its full name."""
        return workflows.set_removed(self.context, specimen, not undo, reason)

    def reread(self, specimen: SpecimenRef, **options: Any) -> bool:
        """Read the stored original again with other options, keeping the old curve. Gives whether it changed."""
        return workflows.reread_log(self.context, specimen, workflows.read_options(options))

    def override(self, specimen: SpecimenRef, *, reason: str, revision: int | None = None, **overrides: Any) -> None:
        """Overrule the automatic choice, and refit the specimen.

        The overrides: window="2kN..9kN" or "0.4mm..1.1mm", trim=(0, 12), slip=(0.5, 1.8) or "none", tare=35,
        load="Cell 2", disp="LVDT 1,LVDT 2", exclude=True. Bare numbers are in N and mm.
        """
        self.fit(f"id={workflows.add_overrides(self.context, specimen, overrides, reason, revision)}")

    def undo_override(
        self,
        specimen: SpecimenRef,
        kinds: str | Sequence[str] = "all",
        *,
        reason: str = "",
        revision: int | None = None,
    ) -> None:
        """End overrides (window, trim, slip, tare, channels, exclude, or all), and refit the specimen."""
        self.fit(f"id={workflows.undo_overrides(self.context, specimen, split_names(kinds), reason, revision)}")

    def attach(self, specimen: SpecimenRef, *files: "workflows.PhotoFile") -> list[str]:
        """Attach photos or PDFs, each a path or a (name, bytes) pair. Gives the names of those that are new to it."""
        return workflows.attach_photos(self.context, specimen, files)

    def detach(self, specimen: SpecimenRef, name: str) -> str:
        """Take a photo off a specimen, by its name or the start of its hash. Gives its name."""
        return workflows.detach_photo(self.context, specimen, name)

    def photo(self, specimen: SpecimenRef, name: str) -> details.Original:
        """The `name` and `data` of one of the `photos` that `show` lists, by its name or the start of its hash."""
        return details.photo(self.context, specimen, name)

    # Many specimens at once: those named, or those that match every filter in `where`. Each of these is all or nothing,
    # and gives a row for each specimen that changes, or with `dry_run` would.

    def accept(
        self,
        *specimens: SpecimenRef,
        where: Filters = (),
        reason: str = "",
        undo: bool = False,
        latest: bool = False,
        dry_run: bool = False,
    ) -> "DataFrame":
        """Sign the specimens' results. With `latest`, one accepted under an older algorithm gives way to the new."""
        targets = workflows.Targets(specimens, flatten([where]))
        done = workflows.accept_results(self.context, targets, reason, undo=undo, latest=latest, dry_run=dry_run)
        return done.table().to_frame()

    def edit_many(
        self,
        *specimens: SpecimenRef,
        where: Filters = (),
        fields: Mapping[str, object],
        reason: str = "",
        dry_run: bool = False,
    ) -> "DataFrame":
        """Give the specimens the same `fields`, as `edit` does for one."""
        targets = workflows.Targets(specimens, flatten([where]))
        return workflows.edit_specimens(self.context, targets, fields, reason, dry_run=dry_run).table().to_frame()

    def exclude(
        self, *specimens: SpecimenRef, where: Filters = (), reason: str = "", undo: bool = False, dry_run: bool = False
    ) -> "DataFrame":
        """Leave the specimens out of the statistics, which needs a `reason`; or with `undo` count them again."""
        targets = workflows.Targets(specimens, flatten([where]))
        return workflows.exclude_specimens(self.context, targets, reason, undo=undo, dry_run=dry_run).table().to_frame()

    def remove_many(
        self, *specimens: SpecimenRef, where: Filters = (), reason: str = "", undo: bool = False, dry_run: bool = False
    ) -> "DataFrame":
        """Hide the specimens, as `remove` does one. With `undo`, `where` chooses among the removed."""
        targets = workflows.Targets(specimens, flatten([where]))
        return workflows.remove_specimens(self.context, targets, reason, undo=undo, dry_run=dry_run).table().to_frame()

    def drop_field(self, *names: str, reason: str = "", dry_run: bool = False) -> "DataFrame":
        """Take columns of your own, or reported values, out of every specimen."""
        return workflows.drop_fields(self.context, split_names(names), reason, dry_run=dry_run).table().to_frame()

    # Mean curves, predictions and regression

    def mean_curve(
        self, *filters: Filters, by: Names = None, points: int = 101, recipe: RecipeChoice = None, units: str = "N"
    ) -> "DataFrame":
        """Each configuration's mean load at `points` displacements, with its scatter and 95% confidence band."""
        found = analyses.average_curves(self.context, *filters, by=by, points=points, recipe=recipe)
        return found.table(units).to_frame()

    def plot_mean_curve(
        self, *filters: Filters, by: Names = None, recipe: RecipeChoice = None, units: str = "N"
    ) -> "Figure":
        """Each configuration's mean curve in its band; one on its own, with its specimens."""
        return analyses.average_curves(self.context, *filters, by=by, recipe=recipe).figure(units)

    def predict(
        self, *targets: Filters, recipe: RecipeChoice = None, units: str = "N", **options: Unpack[PredictOptions]
    ) -> "DataFrame":
        """What the semi-rigid law predicts. The options are those of `jointlab predict`, with `bolts` for --bolt.

        The law is that of `targets`, a configuration or one at 0° and one at 90°, by name or by filters; or typed as
        `A` and `B`; or from `kim_lee`'s table. `show` is "load-slip", "joint", "moment-rotation" or "spring".
        """
        return self.prediction(*targets, recipe=recipe, units=units, **options).table.to_frame()

    def prediction(
        self, *targets: Filters, recipe: RecipeChoice = None, units: str = "N", **options: Unpack[PredictOptions]
    ) -> "analyses.Prediction":
        """As `predict`, but with the `law` in words, the `table`, its `figure()` and a spring's `opensees()` lines."""
        return analyses.predict(self.context, *targets, recipe=recipe, units=units, **options)

    def regress(
        self, result: str, *filters: Filters, on: Names, recipe: RecipeChoice = None, units: str = "N"
    ) -> "DataFrame":
        """Each predictor's influence on `result`. Any of them is a numeric column, or a ratio such as "pitch/width"."""
        return analyses.regress(self.context, result, *filters, on=on, recipe=recipe, units=units).table().to_frame()

    def plot_regression(
        self,
        result: str,
        *filters: Filters,
        on: Names,
        figure: "analyses.RegressionFigure" = "influence",
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> "Figure":
        """The chart of relative "influence", or the "scatter" plots of the result against each predictor."""
        return analyses.regress(self.context, result, *filters, on=on, recipe=recipe, units=units).figure(kind=figure)

    # Simulation

    def simulate(
        self,
        *filters: Filters,
        model: str | None = None,
        calibrate: Filters = (),
        sweep: "workflows.Sweep" = None,
        workers: int | None = None,
        scheduler: str | None = None,
        at: str | float | None = None,
        units: str = "N",
    ) -> "DataFrame":
        """Simulate the specimens, and store each result as a simulated specimen. A refused row has a `problem`.

        `calibrate` filters the tests that set the model's constant. `sweep` is like {"e_over_d": [2, 3, 4]}.
        `at` is how far from the hole's edge a splice's Δσ is read, like "1/32in".
        """
        request = workflows.simulate_request(filters, model, calibrate, sweep, workers, scheduler, at)
        return workflows.simulate_specimens(self.context, request).table(units).to_frame()

    def plot_simulation(self, *specimens: SpecimenRef, figure: str = "stress", units: str = "N") -> "Figure":
        """Of specimens that `simulate` made: the mesh and "stress" at the peak, or the "curve" over the tests."""
        return analyses.plot_simulations(self.context, specimens, figure, units)

    def simulation_vtu(self, specimen: SpecimenRef) -> bytes:
        """A simulated specimen's mesh, stresses and displacements at its peak, as a .vtu file for ParaView."""
        return analyses.stored_simulation(self.context, specimen).vtu()

    def simulation_decks(self, specimen: SpecimenRef) -> dict[str, bytes]:
        """The CalculiX input files that made a simulated specimen, by name."""
        return analyses.stored_simulation(self.context, specimen).decks()

    # Design models

    def compare(
        self,
        *filters: Filters,
        model: Names = None,
        by: Names = None,
        modes: bool = False,
        assume: Mapping[str, object] | None = None,
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> "DataFrame":
        """The design models' nominal strengths beside the tests: a row for each specimen and model.

        With `by` ("configuration", "model" or any fields), each group's bias and scatter instead; with `modes`, a row
        for each mode's strength. `assume` gives fields other values in this comparison only.
        """
        found = analyses.compare_models(
            self.context, *filters, model=model, by=by, modes=modes, assume=assume, recipe=recipe
        )
        return found.table(units).to_frame()

    def plot_comparison(
        self,
        *filters: Filters,
        figure: "analyses.ComparisonFigure" = "predicted",
        model: Names = None,
        by: Names = None,
        against: str | None = None,
        assume: Mapping[str, object] | None = None,
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> "Figure":
        """A figure of `compare`, with a panel for each value of the fields in `by`.

        "predicted": against tested loads. "curves": the tests, their semi-rigid law and the models' loads.
        "strength": `against` e_over_d, or another ratio. "map": the failure modes over e/d and s/d.
        """
        found = analyses.compare_models(self.context, *filters, model=model, by=by, assume=assume, recipe=recipe)
        return found.figure(units, kind=figure, against=against)

    def minimum_geometry(
        self, *filters: Filters, assume: Mapping[str, object] | None = None, units: str = "N"
    ) -> "DataFrame":
        """Each configuration of pultruded FRP against the least distances of six design manuals."""
        return analyses.check_geometry(self.context, *filters, assume=assume).table(units).to_frame()

    # Fatigue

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
    ) -> "DataFrame":
        """The S–N line and categories of each group of fatigue tests, or with `specimens` a row for each test.

        `slope` fixes the slope (3). `section` ("gross" or "net") is what a load range is divided by.
        """
        found = analyses.fit_sn_lines(
            self.context,
            *filters,
            by=by,
            slope=slope,
            section=section,
            survival=survival,
            confidence=confidence,
            recipe=recipe,
        )
        return found.table(units, specimens=specimens).to_frame()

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
        found = analyses.fit_sn_lines(
            self.context,
            *filters,
            by=by,
            slope=slope,
            section=section,
            survival=survival,
            confidence=confidence,
            recipe=recipe,
        )
        return found.figure(units, code=code)

    def categories(
        self,
        *names: str,
        stress_range: Quantity = None,
        cycles: Quantity = None,
        spectrum: bool = False,
        units: str = "N",
    ) -> "DataFrame":
        """Fatigue categories ("B", "112", "aashto", "en"): the life at `stress_range`, the range at `cycles`."""
        found = analyses.list_categories(*names, stress_range=stress_range, cycles=cycles, spectrum=spectrum)
        return found.table(units).to_frame()

    def check_bolts(
        self,
        *filters: Filters,
        grade: str | None = None,
        edge: str = "rolled",
        recipe: RecipeChoice = None,
        units: str = "N",
    ) -> "DataFrame":
        """Pretension, hole size and edge distances of steel specimens. `grade` is for those that name none."""
        found = analyses.check_bolts(self.context, *filters, grade=grade, edge=edge, recipe=recipe)
        return found.table(units).to_frame()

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
        return workflows.add_stress_path(self.context, specimen, file, options, campaign)

    def original_stress_path(self, specimen: SpecimenRef) -> details.Original:
        """The `name` and `data` of the file that the specimen's stress path was read from."""
        return details.Original(*workflows.original_stress_path(self.context, specimen))

    def stress_paths(self, *filters: Filters, units: str = "N") -> "DataFrame":
        """The specimens that have a stress path."""
        return analyses.list_stress_paths(self.context, *filters).table(units).to_frame()

    def shift(
        self,
        open_hole: SpecimenRef,
        bolted: SpecimenRef,
        *,
        nominal: Quantity = None,
        at: Quantity = None,
        units: str = "N",
    ) -> "DataFrame":
        """The category of a bolted plate by Chen's (2016) proposal, which is for finite life only.

        Δσ is read `at` a distance from the hole, or else where the open-hole plate carries the `nominal` stress.
        """
        return analyses.shift_category(self.context, open_hole, bolted, nominal=nominal, at=at).table(units).to_frame()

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
        return analyses.shift_category(self.context, open_hole, bolted, nominal=nominal, at=at).figure(units)

    # Maintenance

    def verify(self, *versions: str | Path, refit: bool = False, workers: int | None = None) -> "DataFrame":
        """A row for each thing that is damaged; none when all is well.

        It checks the store and every version published from it, or just the `versions` given by their folders.
        With `refit`, it also fits those again from their manifests and the store, and compares the numbers.
        """
        return workflows.verify_store(self.context, *versions, refit=refit, workers=workers).damaged.to_frame()

    def backup(self, file: str | Path) -> None:
        """Copy the whole store, as it is at one moment, into a new file. Others may go on working."""
        workflows.backup_store(self.context, Path(file))

    def restore(self, file: str | Path) -> None:
        """Load a backup into this store, which must be new or empty."""
        workflows.restore_store(self.context, Path(file))
