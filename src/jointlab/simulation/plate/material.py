"""An orthotropic sheet in plane stress, with Hill plasticity. Vectors are (L, T, LT), with engineering shear."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from jointlab.errors import InputError

Array = NDArray[np.float64]

_MAX_ITERATIONS, _TOLERANCE = 50, 1e-10


@dataclass(frozen=True)
class Orthotropic:
    """In MPa. L is along the load and the fibres, and T across them."""

    modulus: float
    transverse_modulus: float
    shear_modulus: float
    poisson_ratio: float
    tensile_strength: float
    transverse_strength: float
    shear_strength: float

    def __post_init__(self) -> None:
        if self.poisson_ratio**2 >= (most := self.modulus / self.transverse_modulus):
            raise InputError(
                f"main_poisson_ratio ({self.poisson_ratio:g}) is impossible with these moduli.",
                f"It must be under √(main_modulus / main_transverse_modulus), which is {most**0.5:.3g}.",
            )
        if self.transverse_strength >= 2 * self.tensile_strength:
            raise InputError(
                "main_transverse_strength is twice main_tensile_strength or more, which Hill's criterion cannot hold.",
                "Check that the two are not swapped.",
            )
        for strength, modulus in (
            ("tensile_strength", "modulus"),
            ("transverse_strength", "transverse_modulus"),
            ("shear_strength", "shear_modulus"),
        ):
            if getattr(self, strength) > getattr(self, modulus) / 5:
                raise InputError(
                    f"main_{strength} is over a fifth of main_{modulus}, and the model is for small strains.",
                    "Check their units: a modulus is often given in GPa.",
                )

    @property
    def compliance(self) -> Array:
        along, coupling = 1 / self.modulus, -self.poisson_ratio / self.modulus
        return np.array(
            [[along, coupling, 0], [coupling, 1 / self.transverse_modulus, 0], [0, 0, 1 / self.shear_modulus]]
        )

    @property
    def hill_matrix(self) -> Array:
        """P, such that q² = σ·P·σ = σL² − σL·σT + (σT·fuL/fuT)² + (τ·fuL/fs)²."""
        strengths = np.array([self.tensile_strength, self.transverse_strength, self.shear_strength])
        matrix = np.diag((self.tensile_strength / strengths) ** 2)
        matrix[0, 1] = matrix[1, 0] = -0.5
        return matrix

    def hill_stress(self, stress: Array) -> Array:
        """q, which is the tensile strength on the yield surface."""
        return np.asarray(np.sqrt(np.einsum("...i,ij,...j", stress, self.hill_matrix, stress)))


class PlasticState(NamedTuple):
    """At each integration point."""

    strain: Array
    #: κ, the equivalent plastic strain: the work conjugate of q.
    equivalent: Array


class HillPlasticity:
    """Yield at q = fuL + H·κ, with associated flow. `hardening` is H / EL; None never yields."""

    def __init__(self, material: Orthotropic, hardening: float | None) -> None:
        self.material = material
        self._strength = np.inf if hardening is None else material.tensile_strength
        self._hardening = (hardening or 0) * material.modulus
        # In these axes the compliance is the identity and P is diagonal, so the return is one scalar equation.
        self._eigenvalues, self._axes = eigh(material.hill_matrix, material.compliance)

    def respond(self, strain: Array, before: PlasticState) -> tuple[Array, Array, PlasticState]:
        """The stress, the consistent tangent and the new state, by backward Euler. `strain` is (point, 3)."""
        axes, p, hardening = self._axes, self._eigenvalues, self._hardening
        stress = (strain - before.strain) @ axes
        tangent = np.tile(axes @ axes.T, (len(strain), 1, 1))
        equivalent = before.equivalent.copy()
        limit = self._strength + hardening * equivalent
        yields = stress**2 @ p > limit**2
        if yields.any():
            flow = self._flow(stress[yields], limit[yields])
            shrink = 1 / (1 + flow[:, None] * p)
            stress[yields] *= shrink
            q = np.sqrt(stress[yields] ** 2 @ p)
            equivalent[yields] += flow * q
            gradient = p * stress[yields]
            normal = (shrink * gradient) @ axes.T
            resistance = (shrink * gradient**2).sum(axis=1) + hardening * q**2 / (1 - hardening * flow)
            softening = normal[:, :, None] * normal[:, None, :] / resistance[:, None, None]
            tangent[yields] = (axes * shrink[:, None, :]) @ axes.T - softening
        stress = stress @ axes.T
        return stress, tangent, PlasticState(strain - stress @ self.material.compliance, equivalent)

    def _flow(self, trial: Array, limit: Array) -> Array:
        """Δκ/q, from limit/q = 1 − H·Δκ/q. That is concave and nearly linear, so Newton's method cannot overshoot."""
        p, flow = self._eigenvalues, np.zeros(len(trial))
        for _ in range(_MAX_ITERATIONS):
            shrink = 1 / (1 + flow[:, None] * p)
            terms = p * (trial * shrink) ** 2
            q = np.sqrt(terms.sum(axis=1))
            excess = 1 - self._hardening * flow - limit / q
            if np.abs(excess).max() < _TOLERANCE:
                break
            flow += excess / (self._hardening + limit * (terms * p * shrink).sum(axis=1) / q**3)
        return flow
