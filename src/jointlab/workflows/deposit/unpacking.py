"""From a deposit's record to what the store keeps: a checked description, curves and files."""

import io
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from jointlab.errors import InputError, JointlabError
from jointlab.fields import SETTABLE
from jointlab.reading import ReadOptions, read_curves
from jointlab.reading.curve import Curve
from jointlab.reading.sheets import Values
from jointlab.reduction import Override
from jointlab.results import RESULTS
from jointlab.specimens.configuration_names import MAX_NAME_LENGTH
from jointlab.store.packed_curve import CurveFacts, PackedCurve, RawRecord, pack_curve
from jointlab.store.packing import PackedFile, pack_file
from jointlab.store.specimens import Description
from jointlab.workflows.deposit.files import GET_IT_AGAIN
from jointlab.workflows.deposit.package import Package
from jointlab.workflows.deposit.records import CurveRecord, FileRecord, SpecimenRecord, as_values
from jointlab.workflows.descriptions import blank, with_values
from jointlab.workflows.review.photos import media_type_of

_TYPES = {"number": (float, int), "integer": (int,), "text": (str,), "boolean": (bool,), "date": (date,)}
_SETTINGS = {
    "window": {"window_N", "window_mm"},
    "trim": {"trim_mm"},
    "slip": {"slip_mm", "no_slip"},
    "tare": {"tare_N"},
    "channels": {"load", "disp"},
    "exclude": {"exclude"},
}


def describe_record(record: SpecimenRecord, campaign: str) -> Description:
    """Held to the same rules as a sheet's row."""
    place, fields = f"{campaign}/{record.name}", as_values(record.fields)
    for name, value in fields.items():
        declared = SETTABLE.get(name)
        if not declared or type(value) not in _TYPES[declared.type] or value not in (declared.choices or [value]):
            raise InputError(f'"{name}" cannot be {str(value)[:40]}.', "Upgrade jointlab, or export it again.", place)
    if unknown := record.reported.keys() - {result.name for result in RESULTS}:
        raise InputError(f'there is no result "{min(unknown)}".', "Upgrade jointlab, or export it again.", place)
    extras = as_values(record.extras)
    if len({name.lower() for name in extras}) < len(extras) or not 0 < len(record.configuration) <= MAX_NAME_LENGTH:
        raise InputError("a column is given twice, or its configuration's name is impossible.", GET_IT_AGAIN, place)
    _check_overrides(record, place)
    described, _ = with_values(blank(campaign, record.name), Values(fields, extras, dict(record.reported)), place)
    if described.configuration != record.configuration:
        described, _ = with_values(described, Values({"configuration": record.configuration}), place)
    sheet = record.sheet.sha256 if record.sheet else None
    return replace(described, sheet_sha256=sheet, sheet_values=record.sheet_values)


def _check_overrides(record: SpecimenRecord, place: str) -> None:
    try:
        for one in record.overrides:
            if not one.value or not one.value.keys() <= _SETTINGS[one.kind]:
                raise InputError(f"its {one.kind} override has other settings than one can have.")
            if one.kind == "channels":
                ReadOptions(**one.value)  # type: ignore[arg-type]
            elif one.kind != "exclude":
                Override.from_dict(one.value)
    except JointlabError as error:
        raise InputError(error.cause, GET_IT_AGAIN, place) from None


@dataclass
class UnpackedSpecimen:
    record: SpecimenRecord
    description: Description
    #: The log as it was ingested, and then any curve that an override reads from it.
    curves: list[PackedCurve] = field(default_factory=list)
    #: By hash. A file that an earlier specimen brought may be missing here.
    files: dict[str, PackedFile] = field(default_factory=dict)
    #: Each photo with its media type.
    photos: list[tuple[PackedFile, str]] = field(default_factory=list)

    @property
    def size(self) -> int:
        files = [*self.files.values(), *(photo for photo, _ in self.photos)]
        return sum(one.size for one in files) + sum(len(own.data) for one in self.curves for own in one.channels)


class Unpacker:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._sheets: set[str] = set()
        #: The log that was read last, with its options: the next specimen's curve may be in it too.
        self._last: tuple[object, PackedFile, list[Curve]] | None = None
        #: The specimens whose log this release reads otherwise than the deposit's curve.
        self.read_otherwise: list[str] = []

    def unpack(self, record: SpecimenRecord, description: Description, raw: RawRecord | None) -> UnpackedSpecimen:
        place, unpacked = f"{description.campaign}/{description.name}", UnpackedSpecimen(record, description)
        if record.curve:
            is_whole = raw and raw.digest == record.curve.digest and len(raw.load) == record.curve.points
            if not (raw and is_whole and np.isfinite([raw.disp, raw.load]).all()):
                raise InputError("its curve is missing, or does not match its hash.", GET_IT_AGAIN, place)
            first = record.ingested and self._from_log(record.ingested, unpacked)
            own = self._from_log(record.curve, unpacked) or self._from_points(record.curve, raw, unpacked)
            unpacked.curves = [first, own] if first else [own]
        for photo in record.photos:
            data = self._package.original(photo.name, photo.sha256)
            unpacked.photos.append((pack_file(photo.name, data), media_type_of(photo.name, data)))
        if path := record.stress_path:
            if len(path.distance_mm) != len(path.stress_MPa) or not (np.diff(path.distance_mm) > 0).all():
                raise InputError("its stress path does not run outwards, point by point.", GET_IT_AGAIN, place)
            unpacked.files[path.file.sha256] = self._packed(path.file)
        if record.sheet and record.sheet.sha256 not in self._sheets:
            unpacked.files[record.sheet.sha256] = self._packed(record.sheet)
            self._sheets.add(record.sheet.sha256)
        return unpacked

    def _packed(self, file: FileRecord) -> PackedFile:
        return pack_file(file.name, self._package.original(file.name, file.sha256))

    def _from_log(self, record: CurveRecord, unpacked: UnpackedSpecimen) -> PackedCurve | None:
        """With the log's further channels, if reading it gives exactly the deposited curve."""
        if not record.source_sha256:
            return None
        key = record.source_sha256, record.options
        if not self._last or self._last[0] != key:
            data = self._package.original(record.file_name, record.source_sha256)
            try:
                options = ReadOptions(**record.options)
            except (JointlabError, TypeError):
                raise InputError("its reading options are impossible.", GET_IT_AGAIN, record.file_name) from None
            try:
                found = read_curves(data, record.file_name, options, self._package.limits)
            except Exception:  # the deposited curve stands, whatever this release makes of its log
                found = []
            self._last = key, pack_file(record.file_name, data), found
        _, file, found = self._last
        unpacked.files[file.sha256] = file
        for curve in sorted(found, key=lambda one: one.title != record.title):
            if RawRecord(curve.disp, curve.load, curve.time).digest == record.digest:
                return _with_facts(curve, record, file.sha256)
        self.read_otherwise.append(unpacked.description.name)
        return None

    def _from_points(self, record: CurveRecord, raw: RawRecord, unpacked: UnpackedSpecimen) -> PackedCurve:
        curve = Curve(raw.disp, raw.load, record.load_column, "N", record.disp_column, "mm", raw.time)
        if record.source_sha256:
            return _with_facts(curve, record, record.source_sha256)
        # Every curve has an original, so one is written, under a name that says so.
        file = pack_file(f"{unpacked.description.name} (from curves.parquet).csv", _as_csv(raw))
        unpacked.files[file.sha256] = file
        return _with_facts(curve, record.model_copy(update={"file_name": file.name}), file.sha256)


def _with_facts(curve: Curve, record: CurveRecord, sha256: str) -> PackedCurve:
    facts = CurveFacts(**dict(record.model_copy(update={"source_sha256": sha256, "points": len(curve.load)})))
    return PackedCurve(facts, pack_curve(curve, sha256, record.file_name, record.position, record.options).channels)


def _as_csv(raw: RawRecord) -> bytes:
    named = zip(("Displacement (mm)", "Load (N)", "Time (s)"), raw, strict=True)
    columns = {name: values.tolist() for name, values in named if values is not None}
    text = io.StringIO()
    text.writelines(",".join(map(str, row)) + "\n" for row in (columns, *zip(*columns.values(), strict=True)))
    return text.getvalue().encode()
