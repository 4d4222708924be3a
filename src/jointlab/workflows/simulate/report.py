"""What a run of `simulate` gives: a row for each case."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from jointlab.errors import JointlabError
from jointlab.fields import CAMPAIGN, SETTABLE
from jointlab.flags import FLAGS
from jointlab.simulation.models import SIMULATION_MODELS
from jointlab.store.specimens import StoredSpecimen
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.units import Dimension
from jointlab.workflows.simulate.calibration import Calibration
from jointlab.workflows.simulate.cases import SimulationCase, make_case
from jointlab.workflows.simulate.storing import ReadyCase

Standing = Literal["solved", "reused", "up to date"]

_SOURCE = (
    Column.of(CAMPAIGN),
    text_column("specimen", "The specimen that was simulated."),
    text_column("model", "The simulation model."),
)
_RESULTS = (
    Column("simulated_load", "The simulated failure load.", Dimension.FORCE),
    text_column("simulated_mode", "The simulated failure mode."),
    Column("tested_load", "The specimen's peak load, where the simulated joint is the tested one.", Dimension.FORCE),
    text_column("tested_mode", "Its failure mode."),
    Column("simulated_over_tested", "The simulated load over the tested load. Above 1 is unsafe."),
    Column("used_for_calibration", "Whether this test served to calibrate the model.", type="boolean"),
    Column("constant", "The model's constant for this material."),
    Column("leave_one_out_error", "Mean error of the calibration's tests, each left out in turn.", Dimension.PERCENT),
    text_column("simulated_specimen", "Where the result is stored, as campaign/specimen."),
    Column("simulated_id", "That specimen's number in the store.", type="integer"),
    text_column("problem", "Why there is no result."),
    Column.of(FLAGS),
)
_HEADLINE = ("simulated_load_N", "simulated_mode", "simulated_over_tested", "used_for_calibration", "flags")


def solved_row(ready: ReadyCase, outputs: Mapping[str, Any], specimen: StoredSpecimen) -> Row:
    case, calibration, load = ready.case, ready.calibration, outputs["load"]
    is_as_tested = not case.variant or make_case(case.source, {}, ready.model.name).inputs == case.inputs
    tested = case.source.peak_load if is_as_tested else None
    served = calibration is not None and any(test.source.id == case.source.id for test in calibration.tests)
    return _source_cells(case) | {
        **outputs["values"],
        "simulated_load_N": load,
        "simulated_mode": outputs["mode"],
        "tested_load_N": tested,
        "tested_mode": case.source.description.fields.get("failure_mode") if is_as_tested else None,
        "simulated_over_tested": load / tested if load and tested else None,
        "used_for_calibration": served and is_as_tested,
        "constant": ready.constant,
        "leave_one_out_error_pct": calibration and calibration.leave_one_out_error,
        "simulated_specimen": specimen.label,
        "simulated_id": specimen.id,
        "flags": ready.flags,
    }


def refused_row(case: SimulationCase, problem: JointlabError) -> Row:
    return _source_cells(case) | {"used_for_calibration": False, "problem": str(problem), "flags": []}


def _source_cells(case: SimulationCase) -> Row:
    source = case.source.description
    swept = {SETTABLE[name].column: value for name, value in case.variant.items()}
    return {"campaign": source.campaign, "specimen": source.name, "model": case.model and case.model.name, **swept}


def simulation_table(rows: Sequence[Row], swept: Sequence[str]) -> Table:
    """`swept` names the sweep's fields."""
    models = [model for name, model in SIMULATION_MODELS.items() if any(row["model"] == name for row in rows)]
    varied = [Column.of(SETTABLE[name]) for name in swept]
    own = list(dict.fromkeys(Column.of(result) for model in models for result in model.results))
    columns = [*_SOURCE, *varied, *own, *_RESULTS]
    whole = [{column.name: row.get(column.name) for column in columns} for row in rows]
    shown = [name for name in _HEADLINE if any(row[name] not in (None, []) for row in whole)]
    if not any(model.constant for model in models):
        shown = [name for name in shown if name != "used_for_calibration"]
    return Table(columns, whole, headline=["specimen", "model", *(column.name for column in (*varied, *own)), *shown])


@dataclass(frozen=True)
class SimulationReport:
    rows: Sequence[Row]
    swept: Sequence[str]
    calibrations: Sequence[Calibration]
    counts: Counter[Standing]

    def table(self, units: str = "N") -> Table:
        return simulation_table(self.rows, self.swept).in_units(units)

    @property
    def specimen_ids(self) -> list[int]:
        """Of the simulated specimens."""
        return [row["simulated_id"] for row in self.rows if "simulated_id" in row]

    def outcome(self) -> Row:
        """As a job keeps it."""
        return {"message": str(self), "rows": list(self.rows), "swept": list(self.swept)}

    def __str__(self) -> str:
        counts = [*self.counts.items(), ("refused", len(self.rows) - len(self.specimen_ids))]
        said = ", ".join(f"{count:,} {what}" for what, count in counts if count)
        return "\n".join([*map(str, self.calibrations), f"Simulations: {said}."])
