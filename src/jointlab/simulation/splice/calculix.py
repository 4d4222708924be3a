"""Run CalculiX, which is a separate program."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from jointlab.errors import ConvergenceError, NotFoundError
from jointlab.simulation.splice import watchdog
from jointlab.simulation.splice.results import SolverOutput

TIME_LIMIT_S = 3600.0
_JOB = "joint"
#: Sweeps run one solve a core, and CalculiX's threads make its results vary.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "NUMBER_OF_CPUS": "1"}


def find_ccx() -> str:
    named = os.environ.get("JOINTLAB_CCX")
    if found := shutil.which(named or "ccx"):
        return str(Path(found).absolute())
    raise NotFoundError(
        f"JOINTLAB_CCX is {named}, which is no program." if named else "CalculiX (ccx) is not on the PATH.",
        "Install CalculiX with apt install calculix-ccx or conda install -c conda-forge calculix, "
        "or set JOINTLAB_CCX to its ccx program.",
    )


def run_ccx(deck: str) -> SolverOutput:
    """In a folder of its own, which is deleted afterwards."""
    ccx = find_ccx()
    with tempfile.TemporaryDirectory(prefix="jointlab-ccx-", ignore_cleanup_errors=True) as folder:
        job = Path(folder, _JOB)
        job.with_suffix(".inp").write_text(deck, "ascii")
        command = [sys.executable, "-I", "-S", watchdog.__file__, folder, ccx, "-i", _JOB]
        with (
            job.with_suffix(".log").open("wb") as log,
            # Leaving this block closes the pipe, on which the watchdog ends the solve.
            subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=os.environ | _ONE_THREAD
            ) as process,
        ):
            try:
                status = process.wait(TIME_LIMIT_S)
            except subprocess.TimeoutExpired:
                raise ConvergenceError(
                    f"CalculiX was stopped after {TIME_LIMIT_S:g} s.",
                    "Many bolts are slow, and so is a load close to the slip load.",
                ) from None
        said, frd, dat = (_text(job.with_suffix(suffix)) for suffix in (".log", ".frd", ".dat"))
    # CalculiX may give up, and exit with 0 all the same.
    if error := re.search(r"\*ERROR:?((?:.+\n?){1,3})", said):
        raise ConvergenceError(f"CalculiX failed: {' '.join(error[1].split()).rstrip('.')}.")
    if status or "Job finished" not in said:
        raise ConvergenceError(f"CalculiX did not finish (exit status {status}).", "It may have run out of memory.")
    return SolverOutput(frd, dat)


def _text(path: Path) -> str:
    return path.read_text("latin-1") if path.exists() else ""
