"""Stored simulations: their stresses at the peak, their curves over the tests, and their VTU files."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from jointlab.analyses.mean_curves import curves_from_origin
from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.simulation.base import Array
from jointlab.simulation.stress_field import StressField
from jointlab.specimens.lookup import SpecimenRef, find_specimen
from jointlab.specimens.scope import Scope, open_scope
from jointlab.store import curves, simulations, specimens
from jointlab.store.conditions import Between, Condition, Like
from jointlab.store.simulations import SimulationRecord
from jointlab.store.specimens import StoredSpecimen
from jointlab.tables.table import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SimulationFigure = Literal["stress", "curve"]

STRESSES_FILE = "stresses.npz"
MAX_DRAWN = 12


@dataclass(frozen=True)
class Simulated:
    specimen: StoredSpecimen
    record: SimulationRecord
    files: Mapping[str, bytes]

    @property
    def has_stresses(self) -> bool:
        return STRESSES_FILE in self.files

    @property
    def deck_names(self) -> list[str]:
        return sorted(name for name in self.files if name.endswith(".inp"))

    def decks(self) -> dict[str, bytes]:
        if not self.deck_names:
            raise UsageError("it has no CalculiX deck.", "Only a splice's own result has.", self.specimen.label)
        return {name: self.files[name] for name in self.deck_names}

    @property
    def stresses(self) -> StressField:
        if not self.has_stresses:
            raise UsageError("its model keeps no stresses.", place=self.specimen.label)
        return StressField.unpacked(self.files[STRESSES_FILE])

    @property
    def name(self) -> str:
        """With its flags, which a figure must not lose."""
        flags = ", ".join(self.record.inputs["flags"])
        return self.specimen.description.name + (f" ({flags})" if flags else "")

    def vtu(self) -> bytes:
        return self.stresses.vtu()


def path_file(name: str) -> str:
    return f"stress-path-{name}.csv"


def columns_of(csv: bytes) -> tuple[Array, Array]:
    first, second = np.loadtxt(io.BytesIO(csv), delimiter=",", skiprows=1, ndmin=2).T
    return first, second


def stored_simulation(context: Context, reference: SpecimenRef) -> Simulated:
    with context.store.reading() as tx:
        specimen = find_specimen(tx, reference)
        if (stored := simulations.in_use(tx, specimen.id)) is None:
            remedy = "Name a specimen that it made: jointlab query kind=simulated lists them."
            raise NotFoundError("jointlab simulate did not make this specimen.", remedy, specimen.label)
        return Simulated(specimen, stored.record, simulations.files(tx, stored.id))


def plot_simulations(
    context: Context, references: Sequence[SpecimenRef], kind: str = "stress", units: str = "N"
) -> "Figure":
    """The "stress" at each one's peak, or each "curve" over the tests of its source's configuration."""
    if kind not in ("stress", "curve"):
        raise UsageError(f'There is no figure "{kind}".', "Choose stress or curve.")
    drawn: dict[str, Simulated] = {}
    for reference in references:
        one = stored_simulation(context, reference)
        drawn.setdefault(one.record.input_hash, one)  # replicates give one result
        if len(drawn) > MAX_DRAWN:
            raise UsageError(
                f"A figure holds at most {MAX_DRAWN} different simulations.", "Narrow the filters or the sweep."
            )
    if not drawn:
        raise UsageError("There is no simulation to draw.", "Name a simulated specimen.")
    return (
        _stress_figure(list(drawn.values()), units)
        if kind == "stress"
        else _curve_figure(context, list(drawn.values()), units)
    )


def _stress_figure(drawn: Sequence[Simulated], units: str) -> "Figure":
    from jointlab.figures.simulation import PlateStresses, draw_stresses

    if all(one.record.outputs.get("stress_paths") for one in drawn):
        return _paths_figure(drawn, units)
    plates = []
    for one in drawn:
        field, outputs = one.stresses, one.record.outputs
        if field.cell_type != "quad9":
            raise UsageError("a splice and a plate do not go into one figure.", "Draw them apart.", one.specimen.label)
        stress = field.values["hill_stress_MPa"]
        plates.append(
            PlateStresses(one.name, outputs["load"], outputs["mode"], field.points[:, :2], field.cells, stress)
        )
    return draw_stresses(plates, units=units)


def _paths_figure(drawn: Sequence[Simulated], units: str) -> "Figure":
    from jointlab.figures.stress_paths import TwinPaths, draw_stress_paths

    twins = []
    for one in drawn:
        outputs = one.record.outputs
        paths = {name: columns_of(one.files[path_file(name)]) for name in outputs["stress_paths"]}
        twins.append(TwinPaths(one.name, paths, one.record.inputs["at"], outputs["values"]["delta_stress_MPa"]))
    return draw_stress_paths(twins, units=units)


def _curve_figure(context: Context, drawn: Sequence[Simulated], units: str) -> "Figure":
    from jointlab.figures.simulation import CurvesOverTests, draw_simulated_curves

    panels: dict[tuple[str, str], CurvesOverTests] = {}
    with context.store.reading() as tx:
        scope = open_scope(tx)
        for one in drawn:
            if one.specimen.curve is None:
                raise UsageError("its model gave no load–displacement curve.", place=one.specimen.label)
            source = specimens.by_ids(tx, [one.record.source_id])[0].description
            if (key := (source.campaign, source.configuration)) not in panels:
                tests = _tests_of(scope, *key)
                logged = [test for test in tests if test["points"]]
                reported = [(test["peak_disp_mm"], test["peak_load_N"]) for test in tests if not test["points"]]
                panels[key] = CurvesOverTests(
                    source.configuration, curves_from_origin(scope, logged, context.observer.warn), reported, {}
                )
            (record,) = curves.records(tx, [one.specimen.curve.id])
            panels[key].simulated[one.name] = record.disp, record.load
    return draw_simulated_curves(list(panels.values()), units=units)


def _tests_of(scope: Scope, campaign: str, configuration: str) -> list[Row]:
    chosen = scope.narrowed(
        Condition("configuration", (Like(configuration),)),
        Condition("kind", (Like("simulated"),), negated=True),
        Condition("excluded", (False,)),
        Condition("peak_load_N", (Between(),)),
    )
    rows = scope.view.rows(chosen, ["id", "campaign", "configuration", "points", "peak_load_N", "peak_disp_mm"])
    return [row for row in rows if (row["campaign"], row["configuration"]) == (campaign, configuration)]
