"""Fuzz the reader with atheris: any bytes must give finite curves or an InputError. Not part of the test suite.

    pip install atheris
    python -m tests.fuzz.fuzz_reader CORPUS_FOLDER -max_total_time=600

The folder is seeded with a generated log in each format; real exports may be added to it.
"""

import io
import json
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["jointlab"]):
    import jointlab.reading.logs.curve_selection  # noqa: F401  (the reader imports it late, which would miss the instrumenting)
    from jointlab.errors import InputError
    from jointlab.reading import Limits, ReadOptions, read_curves
    from jointlab.reading.formats.grid import read_grids

from tests.reading.test_formats import BINARY_FORMATS

from tests.reading.logs.helpers import DISP, HEADER, LOAD, TIME, rows

LIMITS = Limits(max_unpacked_bytes=2**28)
OPTIONS = [
    ReadOptions(),
    ReadOptions(load_unit="kN", disp_unit="0.01mm"),
    ReadOptions(load="1", disp="2,3", load_unit="N", disp_unit="in", decimal="comma"),
]


def seeds():
    short = [column[:8] for column in (TIME, DISP, LOAD)]
    block = "Data Acquisition\tTime:\t1\ts\nZeit\tWeg\tKraft\ns\tmm\tkN\n" + rows(*short, separator="\t", decimal=",")
    yield from (make() for make in BINARY_FORMATS)
    yield (HEADER + rows(*short[1:])).encode()
    yield (block * 2).encode("utf-16")
    yield ("Date,2020-01-31\nA,,,B,,\n時間,変位,荷重\ns,mm,N\n" + rows(*short, *short, quote='"')).encode("cp932")
    yield ("Specimen Time Ch 1 Weg (mm) Load N\n" + rows("A", "10:00:00", *short[1:], separator=" ")).encode()
    yield ("<table><tr><th rowspan=2>s (mm)<th colspan=1>F (N)" + "<tr><td>1<td>2" * 4).encode()
    clock = [f"2024/05/07 10:00:0{second}" for second in range(8)]
    yield ("Name,ms,Load,Slip\nRange,1,2,3\nUnit,,kN,0.01mm\n" + (rows(clock, *short) + "\n") * 2).encode()
    yield json.dumps({"units": ["mm", "N"], "a": [{"slip": list(short[1]), "load": list(short[2])}]}).encode()


def mutate(data, max_size, seed):
    """Half the time, change a workbook inside its zip, where a checksum would otherwise stop every change."""
    if seed % 2 and data.startswith(b"PK"):
        with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as package:
            members = {name: package.read(name) for name in package.namelist()}
            name = list(members)[seed // 2 % len(members)]
            members[name] = atheris.Mutate(members[name], len(members[name]) + 100)
            stream = io.BytesIO()
            with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as changed:
                for name, content in members.items():
                    changed.writestr(name, content)
            return stream.getvalue()[:max_size]
    return atheris.Mutate(data, max_size)


def read_one(data):
    with suppress(InputError):
        read_grids(data, "log.xls", OPTIONS[0], LIMITS)
    with suppress(InputError):
        for curve in read_curves(data, "log.xls", OPTIONS[len(data) % len(OPTIONS)], LIMITS):
            assert np.isfinite([curve.disp, curve.load]).all()
            assert all(len(channel.values) == len(curve.load) for channel in curve.channels)


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, content in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(content)
    atheris.Setup(sys.argv, read_one, custom_mutator=mutate)
    atheris.Fuzz()
