"""Reading logs into the form that the store keeps, as a worker process runs it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from jointlab.errors import InputError, JointlabError
from jointlab.fields import Value
from jointlab.parallel.workers import Item, in_batches, worker_count
from jointlab.reading import Curve, ReadOptions, read_curves
from jointlab.reading.sources import Source
from jointlab.store.packed_curve import PackedCurve, pack_curve
from jointlab.store.packing import PackedFile, pack_file

#: A batch is one transaction: large enough to be cheap, small enough that other writers hardly wait.
BATCH_FILES, _BATCH_BYTES = 100, 16 * 2**20
#: A rough cost, only to decide whether workers are worth starting.
_SECONDS_PER_FILE, _SECONDS_PER_BYTE = 1e-3, 2e-8


@dataclass(frozen=True)
class ReadLog:
    file: PackedFile
    curves: Sequence[PackedCurve]
    #: For each curve, the specimen fields that the preamble gives.
    preamble_fields: Sequence[Mapping[str, Value]]


def reading_workers(logs: Sequence[Source], asked: int | None) -> int:
    expected_s = sum(_SECONDS_PER_FILE + _SECONDS_PER_BYTE * log.size for log in logs)
    return min(worker_count(asked, expected_s), len(batches_to_read(logs, lambda log: log.size)) or 1)


def batches_to_read(logs: Sequence[Item], size: Callable[[Item], int]) -> list[list[Item]]:
    return list(in_batches(logs, size, BATCH_FILES, _BATCH_BYTES))


def load_reader() -> None:
    """The reader loads its libraries and its vocabulary when it meets the first log."""
    read_curves(b"Displacement (mm),Load (N)\n0,0\n1,1\n2,2\n", "a log")


def read_all(work: Sequence[tuple[Source, ReadOptions]]) -> list[ReadLog | JointlabError]:
    # All are read and then all packed: a step's code stays in the processor's cache, which saves an eighth.
    read = [_read(source, options) for source, options in work]
    return [
        one if isinstance(one, JointlabError) else pack_log(source.name, *one, options)
        for (source, options), one in zip(work, read, strict=True)
    ]


def _read(source: Source, options: ReadOptions) -> tuple[bytes, list[Curve]] | JointlabError:
    try:
        data = source.read()
        return data, read_curves(data, source.label, options, source.limits)
    except JointlabError as error:
        return error
    except Exception as error:  # one file never stops the others
        cause = f"it could not be read ({type(error).__name__}: {error})."
        return InputError(cause, "Export it again, as CSV with units in the header.", source.label)


def pack_log(name: str, data: bytes, curves: Sequence[Curve], options: ReadOptions) -> ReadLog:
    file, given = pack_file(name, data), options.as_dict()
    packed = [pack_curve(curve, file.sha256, name, at, given) for at, curve in enumerate(curves)]
    return ReadLog(file, packed, [dict(curve.fields) for curve in curves])
