"""Store a solved case as a simulated specimen, with its curve, its files and how it was made."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from jointlab.analyses.simulations import columns_of, path_file
from jointlab.fitting.inputs import mark_changed
from jointlab.flags import EXTRAPOLATED, UNCALIBRATED
from jointlab.reading.curve import Curve
from jointlab.reading.sheets import Values, name_key
from jointlab.results import RESULTS
from jointlab.simulation.base import SimulationModel
from jointlab.store import curves, history, simulations, specimens, stress_paths
from jointlab.store.database import Transaction
from jointlab.store.packed_curve import PackedCurve, pack_curve
from jointlab.store.packing import PackedFile, pack_file
from jointlab.store.simulations import SimulationRecord, StoredSimulation
from jointlab.store.specimens import Description, StoredSpecimen
from jointlab.version import __version__
from jointlab.workflows import descriptions
from jointlab.workflows.simulate.calibration import Calibration
from jointlab.workflows.simulate.cases import SimulationCase
from jointlab.workflows.simulate.solving import CURVE_COLUMNS, CURVE_FILE, PackedSolution, digest

#: So that a name and its suffixes stay within what the store takes.
_MAX_STEM = 250


@dataclass(frozen=True, eq=False)
class ReadyCase:
    """A case that can be solved."""

    case: SimulationCase
    model: SimulationModel
    calibration: Calibration | None

    @property
    def constant(self) -> float | None:
        if self.calibration:
            return self.calibration.constant
        return self.model.constant.default if self.model.constant else None

    @cached_property
    def flags(self) -> list[str]:
        is_outside = self.case.is_other_material or (self.calibration and self.calibration.outside(self.case))
        applying = {UNCALIBRATED: self.model.constant and not self.calibration, EXTRAPOLATED: is_outside}
        return [flag.name for flag, applies in applying.items() if applies]

    @cached_property
    def input_hash(self) -> str:
        return digest(self.model.name, self.model.version, self.case.inputs, self.constant)

    def inputs(self, stress_path: str = "") -> dict[str, Any]:
        """All that makes the specimen again, as the store gives it back."""
        calibration = self.calibration and {
            "tests": {test.source.label: test.source.peak_load for test in self.calibration.tests},
            "tests_hash": self.calibration.tests_hash,
            "leave_one_out_error_pct": self.calibration.leave_one_out_error,
        }
        inputs = {
            "version": self.model.version,
            "inputs": asdict(self.case.inputs),
            "constant": self.constant,
            "calibration": calibration,
            "flags": self.flags,
            "fields": self.case.fields,
            "sweep": self.case.variant,
            "stress_path": stress_path,
            "at": self.case.at,
        }
        return dict(json.loads(json.dumps(inputs)))


class SimulatedSpecimens:
    """The stored simulations. A case finds its specimen by source, model and sweep, so that may be renamed."""

    def __init__(self, author: str) -> None:
        self._author = author
        self._newest_id = 0
        self._by_case: dict[str, StoredSimulation] = {}
        self.by_hash: dict[str, StoredSimulation] = {}
        self.calibrations: dict[str, tuple[float, float | None]] = {}

    def catch_up(self, tx: Transaction) -> None:
        """Read the records that are new, another run's too."""
        for stored in simulations.newer_than(tx, self._newest_id):
            record, inputs, self._newest_id = stored.record, stored.record.inputs, stored.id
            self._by_case[_case_key(record.source_id, record.model, inputs)] = stored
            if not inputs["stress_path"]:
                self.by_hash[record.input_hash] = stored
            if fitted := inputs["calibration"]:
                self.calibrations[fitted["tests_hash"]] = inputs["constant"], fitted["leave_one_out_error_pct"]

    def up_to_date(self, tx: Transaction, ready: ReadyCase) -> StoredSpecimen | None:
        inputs = ready.inputs()
        stored = self._by_case.get(_case_key(ready.case.source.id, ready.model.name, inputs))
        if stored is None or stored.record.inputs != inputs:
            return None
        (specimen,) = specimens.by_ids(tx, [stored.specimen_id])
        return None if specimen.removed else specimen

    def keep(self, tx: Transaction, ready: ReadyCase, solution: PackedSolution) -> StoredSpecimen:
        """Gives the case's own specimen. Each stress path is a further one, since a specimen has one path."""
        self.catch_up(tx)
        for name in solution.outputs["stress_paths"]:
            data = solution.files[path_file(name)]
            specimen = self._keep(tx, ready, PackedSolution({}, {}), name)
            stress_paths.add(tx, specimen.id, pack_file(path_file(name), data), {}, *columns_of(data))
        return self._keep(tx, ready, solution)

    def _keep(self, tx: Transaction, ready: ReadyCase, solution: PackedSolution, path: str = "") -> StoredSpecimen:
        source_id, inputs = ready.case.source.id, ready.inputs(path)
        stored = self._by_case.get(_case_key(source_id, ready.model.name, inputs))
        found = specimens.by_ids(tx, [stored.specimen_id])[0] if stored else _by_name(tx, ready, path)
        earlier = isinstance(found, StoredSpecimen)
        if isinstance(found, StoredSpecimen):
            specimen_id = found.id
            specimens.rewrite(tx, specimen_id, _described(found.description, ready, solution.outputs, path))
            specimens.set_removed(tx, specimen_id, False)
        else:
            specimen_id = specimens.add(tx, _described(found, ready, solution.outputs, path))
        files = {name: pack_file(name, data) for name, data in solution.files.items()}
        outputs = {**solution.outputs, "jointlab": __version__}
        simulations.add(
            tx, specimen_id, SimulationRecord(source_id, ready.model.name, ready.input_hash, inputs, outputs), files
        )
        history.record(tx, specimen_id, self._author, "simulated again" if earlier else "simulated", _origin(ready))
        if earlier:
            curves.retire(tx, specimen_id, replaced=True)
        if CURVE_FILE in files:
            curves.add(tx, {specimen_id: _curve(ready, solution.files[CURVE_FILE], files[CURVE_FILE])})
        mark_changed(tx, [specimen_id] if earlier else [])
        return specimens.by_ids(tx, [specimen_id])[0]


def _case_key(source_id: int, model: str, inputs: Mapping[str, Any]) -> str:
    return digest(source_id, model, inputs["sweep"], inputs["stress_path"])


def _suffixed(stem: str, ready: ReadyCase, path: str) -> str:
    """Without = and commas, which a filter would misread."""
    swept = [word.replace("=", "-") for word in ready.case.variant_words]
    return "_".join(filter(None, [stem[:_MAX_STEM], ready.model.name, *swept, path]))


def _by_name(tx: Transaction, ready: ReadyCase, path: str) -> Description | StoredSpecimen:
    """A free name in a campaign apart from the tests, or the result that a deposit has brought under that name."""
    source = ready.case.source.description
    campaign, stem = f"{source.campaign[:_MAX_STEM]}-simulated", _suffixed(source.name, ready, path)
    name, number = stem, 1
    while holders := [one for one in specimens.by_keys(tx, [name_key(name)]) if one.description.campaign == campaign]:
        is_result = holders[0].description.extras.get("simulation_model") == ready.model.name
        if is_result and not simulations.in_use(tx, holders[0].id):
            return holders[0]
        number += 1
        name = f"{stem}~{number}"
    return descriptions.blank(campaign, name)


def _described(old: Description, ready: ReadyCase, outputs: Mapping[str, Any], path: str) -> Description:
    """It keeps its name, and any columns that a user has added."""
    fields = {
        **ready.case.fields,
        "kind": "simulated",
        "configuration": _suffixed(ready.case.source.description.configuration, ready, path),
        "failure_mode": outputs.get("mode"),
        "notes": f"Simulated {_origin(ready)}",
    }
    extras = {"simulation_model": ready.model.name, "simulation_constant": ready.constant, **outputs.get("values", {})}
    # A value that the reduction also gives, such as the slip load, is stored as a sheet's would be.
    reported = {result.name: extras.pop(result.column) for result in RESULTS if result.column in extras}
    return descriptions.with_values(replace(old, fields={}), Values(fields, extras, reported), ready.case.label)[0]


def _origin(ready: ReadyCase) -> str:
    origin = f"from {ready.case.label} by {ready.model.name}, version {ready.model.version}."
    if ready.calibration:
        return f"{origin} {ready.calibration}"
    return origin if ready.constant is None else f"{origin} Constant {ready.constant:g}, uncalibrated."


def _curve(ready: ReadyCase, csv: bytes, file: PackedFile) -> PackedCurve:
    disp, load = columns_of(csv)
    curve = Curve(disp, load, CURVE_COLUMNS[1], "N", CURVE_COLUMNS[0], "mm", flags=tuple(ready.flags))
    return pack_curve(curve, file.sha256, CURVE_FILE, 0, {})
