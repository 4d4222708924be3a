"""Read CalculiX's results: nodal fields from its .frd file, and totals from its .dat file."""

import re
from dataclasses import dataclass

import numpy as np

from jointlab.errors import ConvergenceError
from jointlab.simulation.base import Array

#: In the .frd file a node's number ends at this column, and each value takes 12, with no space before a minus sign.
_NUMBER_END, _VALUE_WIDTH = 13, 12
#: The file's order is xx, yy, zz, xy, yz, zx.
_TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
_REACTION = r"total force \(fx,fy,fz\) for set HELD and time.*\s+(.+)"
_CONTACT_FORCE = r"total surface force \(fx,fy,fz\).*\s+(.+)"
_END = r"displacements \(vx,vy,vz\) for set END and time.*\s+\d+ +(.+)"


@dataclass(frozen=True)
class SolverOutput:
    """Each total is (increment, xyz), for the part of the joint that is modelled."""

    frd: str
    dat: str

    @property
    def reactions(self) -> Array:
        return self._totals(_REACTION, "reactions")

    @property
    def contact_forces(self) -> Array:
        """On the cover's faying surface."""
        return self._totals(_CONTACT_FORCE, "contact forces")

    @property
    def end_displacements(self) -> Array:
        return self._totals(_END, "displacements")

    @property
    def last_of_first_step(self) -> int:
        """Its place among the increments. The step ends at time 1, and CalculiX may have divided it."""
        times = re.findall(r"for set HELD and time +(\S+)", self.dat)
        return sum(float(time) <= 1 for time in times) - 1

    def _totals(self, pattern: str, what: str) -> Array:
        if not (lines := re.findall(pattern, self.dat)):
            raise ConvergenceError(f"CalculiX wrote no {what}.")
        return np.array([[_fortran_number(cell) for cell in line.split()[:3]] for line in lines])

    def nodal(self, name: str, nodes: int) -> Array:
        """(node, component) of the last DISP or STRESS, for the first `nodes` nodes."""
        _, found, block = self.frd.rpartition(f"\n -4  {name}")
        rows = {
            int(line[3:_NUMBER_END]): [
                float(line[start : start + _VALUE_WIDTH]) for start in range(_NUMBER_END, len(line), _VALUE_WIDTH)
            ]
            for line in block.partition("\n -3")[0].splitlines()
            if found and line.startswith(" -1")
        }
        if any(number not in rows for number in range(1, nodes + 1)):
            raise ConvergenceError(f"CalculiX did not write {name} for every node.")
        return np.array([rows[number] for number in range(1, nodes + 1)])


def _fortran_number(cell: str) -> float:
    """Fortran drops the E of a three-digit exponent.

    >>> _fortran_number("-1.5-100"), _fortran_number("2.5E+01")
    (-1.5e-100, 25.0)
    """
    return float(re.sub(r"(?<=\d)(?=[+-])", "E", cell))


def greatest_principal(stresses: Array) -> Array:
    """Of (node, component).

    >>> greatest_principal(np.array([[0.0, 0, 0, 0, 7, 0]])).round(9)
    array([7.])
    """
    return np.asarray(np.linalg.eigvalsh(stresses[:, _TENSOR])[:, -1], dtype=float)
