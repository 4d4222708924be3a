"""Kim and Lee's three-spring joint: two translations and a rotation of rigid members joined by nonlinear bolts.

x runs along the grain and y across it. The actions P = (N, V, M) and the displacements u = (along, across, rotation)
are at the bolts' centroid, anticlockwise positive, in N, mm and radians. A bolt at (x, y) slips by
T·u = (u₁ − u₃·y, u₂ + u₃·x) and resists with its secant stiffness k, so that

    (K0 + KN)·u = Σ k·TᵀT·u = P.

Near its capacity a joint is almost flat, and iterating on the load would stall or run away. So the equation is
followed under displacement control, from rest until the first bolt reaches the end of its law's range.
"""

import bisect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jointlab.errors import InputError
from jointlab.models.springs import Spring

__all__ = ["BoltGroup", "JointState", "LoadPath", "OverloadError"]

Array = NDArray[np.float64]

#: Out-of-balance force that counts as equilibrium, as a share of the bolts' forces.
EQUILIBRIUM_TOLERANCE = 1e-10
#: Each step goes this much further than all before it, short enough for the last state to be a good guess.
STEP_GROWTH = 0.2
#: The first step, as a share of the slip over which a law bends.
FIRST_STEP = 0.02
#: The path's end is found to this share of its length.
PATH_END_TOLERANCE = 1e-10
#: Bolts are at least this far apart, and within this distance of each other, in mm.
MIN_BOLT_SPACING_MM, MAX_BOLT_SPACING_MM = 0.1, 1e5
_MAX_STEPS, _SECANT_ROUNDS = 1000, 60


class OverloadError(InputError):
    """The actions are `used` times the largest of the same proportions that the joint carries."""

    def __init__(self, used: float) -> None:
        times = f"{used:.4g} times" if used > 1.001 else "just over"
        remedy = "Give a smaller load, or more or wider-spaced bolts."
        super().__init__(f"The load is {times} the joint's capacity.", remedy)
        self.used = used


class JointState(NamedTuple):
    """The joint in equilibrium. `slips` and `forces` have a row (x, y) for each bolt."""

    actions: Array
    displacements: Array
    slips: Array
    forces: Array

    @property
    def angles(self) -> Array:
        """The direction of each bolt's slip and force, in degrees from the grain."""
        return _directions(self.slips)


def _directions(slips: Array) -> Array:
    return np.degrees(np.arctan2(slips[:, 1], slips[:, 0]))


class BoltGroup:
    """Bolts at these (x, y) in mm, from any origin, each with the same spring."""

    def __init__(self, positions: ArrayLike, spring: Spring) -> None:
        self.positions = np.asarray(positions, dtype=np.float64).reshape(-1, 2)
        self.spring = spring
        count = len(self.positions)
        if not count or not np.abs(self.positions).max() <= MAX_BOLT_SPACING_MM:
            raise InputError("The bolts' positions are missing or beyond 100 m.", "Give each as x,y in mm.")
        apart = np.linalg.norm(self.positions[:, None] - self.positions, axis=2)[np.triu_indices(count, 1)]
        if (apart < MIN_BOLT_SPACING_MM).any():
            raise InputError("Two bolts are in the same place.", "Give each its own x,y; a bare number is in mm.")
        x, y = (self.positions - self.positions.mean(axis=0)).T
        #: Rotation times this radius of gyration is a length, and a moment over it a force, like the other two.
        self.scale = np.array([1, 1, math.sqrt(np.mean(x * x + y * y)) or 1.0])
        one, zero = np.ones(count), np.zeros(count)
        self._transform = np.array([[one, zero, -y], [zero, one, x]]).transpose(2, 0, 1)

    def stiffness(self, displacements: ArrayLike = (0, 0, 0)) -> Array:
        """The secant stiffness matrix K0 + KN at these displacements; at rest, K0."""
        secants = self._secants(self._transform @ np.asarray(displacements, dtype=np.float64))
        return np.asarray(np.einsum("b,bij,bik->jk", secants, self._transform, self._transform))

    def _secants(self, slips: Array) -> Array:
        return self.spring.secant(np.hypot(*slips.T), _directions(slips))

    def state(self, displacements: Array) -> JointState:
        """The forces that these displacements call up."""
        slips = self._transform @ displacements
        forces = self._secants(slips)[:, None] * slips
        return JointState(np.einsum("bij,bi->j", self._transform, forces), displacements, slips, forces)

    def range_used(self, state: JointState) -> float:
        """The largest of the bolts' slips, as a share of its law's range."""
        return float((np.hypot(*state.slips.T) / self.spring.max_slip(state.angles)).max())

    def path(self, direction: ArrayLike, start: JointState | None = None) -> "LoadPath":
        """What happens as a growing multiple of the actions `direction` is added to a state, by default rest."""
        direction = np.asarray(direction, dtype=np.float64)
        if direction[2] and len(self.positions) == 1:
            raise InputError("One bolt is a pin, and carries no moment.", "Give two bolts or more, or no moment.")
        return LoadPath(self, direction, start or self.state(np.zeros(3)))

    def solve(self, actions: ArrayLike) -> tuple[JointState, float]:
        """The joint under (N, V, M) applied together, and the share of its capacity that they take."""
        actions = np.asarray(actions, dtype=np.float64)
        if not actions.any():
            return self.state(np.zeros(3)), 0.0
        path = self.path(actions)
        if path.capacity < 1:
            raise OverloadError(1 / path.capacity)
        return path.at_factor(1.0), 1 / path.capacity


@dataclass(frozen=True, eq=False)
class LoadPath:
    """States in equilibrium with start.actions + factor·direction, by their travel in mm along that direction."""

    group: BoltGroup
    direction: Array
    start: JointState

    @property
    def capacity(self) -> float:
        """The largest factor: where a bolt's range ends, or before that where the joint can take no more."""
        return self._factor(self._steps[-1][1])

    def sampled(self, shares: Sequence[float] | Array) -> list[JointState]:
        """The states at these shares of the whole travel."""
        return [self._at(share * self._steps[-1][0]) for share in shares]

    def at_factor(self, factor: float) -> JointState:
        """The first state with this factor, which is at most the capacity."""
        from scipy.optimize import brentq

        after = next(at for at, (_, state) in enumerate(self._steps) if at and self._factor(state) >= factor)
        low, high = self._steps[after - 1][0], self._steps[after][0]
        return self._at(brentq(lambda travel: self._factor(self._at(travel)) - factor, low, high, xtol=1e-14 * high))

    @cached_property
    def _axes(self) -> tuple[Array, Array]:
        """The displacements for a unit travel, and as rows those that are left free and add no travel."""
        scale = self.group.scale
        along = self.direction / scale
        along = along / math.hypot(*along)
        size = 2 if len(self.group.positions) == 1 else 3
        free = np.zeros((size - 1, 3))
        free[:, :size] = np.linalg.svd(along[None, :size])[2][1:]
        return along / scale, free / scale

    def _factor(self, state: JointState) -> float:
        driven, _ = self._axes
        return float((state.actions - self.start.actions) @ driven / (self.direction @ driven))

    @cached_property
    def _steps(self) -> list[tuple[float, JointState]]:
        laws = (self.group.spring.along, self.group.spring.across)
        first = FIRST_STEP * min(min(law.max_slip, 1 / abs(law.B)) for law in laws)
        steps, beyond = [(0.0, self.start)], math.inf
        for _ in range(_MAX_STEPS):
            done, last = steps[-1]
            if beyond - done <= PATH_END_TOLERANCE * max(done, first):
                break
            travel = min(done + max(first, STEP_GROWTH * done), (done + beyond) / 2)
            state = self._balanced(self._guess(steps[-2:], travel))
            falls = state is not None and self._factor(state) < self._factor(last) * (1 - 100 * EQUILIBRIUM_TOLERANCE)
            if state is None or falls or self.group.range_used(state) > 1:
                beyond = travel
            else:
                steps.append((travel, state))
        return steps

    def _guess(self, near: Sequence[tuple[float, JointState]], travel: float) -> Array:
        """On the line through two known states."""
        (low, before), (high, after) = near[0], near[-1]
        slope = (after.displacements - before.displacements) / (high - low) if high > low else self._axes[0]
        guess: Array = after.displacements + slope * (travel - high)
        return guess

    def _at(self, travel: float) -> JointState:
        after = min(bisect.bisect_left(self._steps, travel, key=lambda step: step[0]), len(self._steps) - 1)
        if self._steps[after][0] <= travel:
            return self._steps[after][1]
        if state := self._balanced(self._guess(self._steps[after - 1 : after + 1], travel)):
            return state
        raise InputError("The joint has no stable state on the way to this load.", "Give a smaller load.")

    def _balanced(self, guess: Array) -> JointState | None:
        """The state in equilibrium that has the same travel as `guess`."""
        return self._by_newton(guess) or self._by_newton(self._by_secants(guess))

    def _by_secants(self, guess: Array) -> Array:
        """Solve with the last secant matrix, again and again: slow, but it needs no good guess."""
        _, free = self._axes
        for _ in range(_SECANT_ROUNDS):
            matrix = self.group.stiffness(guess)
            moves = np.linalg.lstsq(free @ matrix @ free.T, free @ (self.start.actions - matrix @ guess))[0]
            guess = guess + moves @ free / 2  # half steps, or a stiffening law would swing
        return guess

    def _by_newton(self, guess: Array) -> JointState | None:
        _, free = self._axes
        size = float(np.linalg.norm(guess * self.group.scale))
        force = float(np.abs(self.group.state(guess).forces).sum())

        def state(moves: Array) -> JointState:
            return self.group.state(guess + size * moves @ free)

        def out_of_balance(moves: Array) -> Array:
            return free @ (state(moves).actions - self.start.actions) / force

        moves = _root(out_of_balance, len(free))
        return None if moves is None else state(moves)


def _root(function: Callable[[Array], Array], size: int) -> Array | None:
    """A root near zero, by Newton's steps that are halved until they help. Unknowns and values are of order 1."""
    at, nudge = np.zeros(size), 1e-7
    value = function(at)
    for _ in range(60):
        if (misfit := np.linalg.norm(value)) <= EQUILIBRIUM_TOLERANCE:
            return at
        slopes = np.array([function(at + nudge * axis) - value for axis in np.eye(size)]).T / nudge
        # Least squares, because bolts on their plateau leave a direction without stiffness.
        step = np.linalg.lstsq(slopes, -value, rcond=1e-10)[0]
        step /= max(1.0, float(np.linalg.norm(step)) / STEP_GROWTH)
        for _ in range(30):
            if np.linalg.norm(value := function(at + step)) < misfit:
                break
            step /= 2
        else:
            return None
        at = at + step
    return None
