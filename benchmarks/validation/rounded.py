"""Generated joints with no straight part, each logged in several ways. One joint should give one set of numbers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from jointlab.reduction import DEFAULT_RECIPE, Recipe, reduce_curve

COLUMNS = ("yield_load_N", "stiffness_N_per_mm", "proportional_limit_N")
CUSTOMARY = Recipe(window=(0.1, 0.4))
#: Points, load noise as a share of the peak, gauge noise in mm, and the share of the travel that is logged.
LOGGINGS = {
    "exact": (3_000, 0, 0, 1),
    "load noise": (3_000, 0.004, 0, 1),
    "gauge noise": (3_000, 0, 0.015, 1),
    "both noisy": (3_000, 0.004, 0.015, 1),
    "slightly noisy": (1_000, 0.001, 0.003, 1),
    "250 points": (250, 0.001, 0.003, 1),
    "250 noisy points": (250, 0.004, 0.015, 1),
    "30,000 points": (30_000, 0.004, 0.015, 1),
    "stopped at 60%": (1_800, 0.001, 0.003, 0.6),
}


def semi_rigid(rng):
    return lambda x: -np.expm1(-x)


def foschi(rng):
    hardening = rng.uniform(0.01, 0.1)
    return lambda x: (1 + hardening * x) * -np.expm1(-x)


def richard_abbott(rng):
    hardening, n = rng.uniform(0.01, 0.1), rng.uniform(1, 3)
    return lambda x: (1 - hardening) * x / (1 + ((1 - hardening) * x) ** n) ** (1 / n) + hardening * x


def mclain(rng):
    return lambda x: np.log1p(2 * x) / 2


LAWS = {"A/B": semi_rigid, "Foschi": foschi, "Richard–Abbott": richard_abbott, "McLain": mclain}


@dataclass(frozen=True)
class RoundedJoint:
    """`shape` starts at a slope of 1, so the initial stiffness is `strength`/`travel`. In N and mm."""

    shape: Callable[[np.ndarray], np.ndarray]
    strength: float
    travel: float
    diameter: float
    end: float = 15.0

    def logged(self, rng, points, load_noise, gauge_noise, share):
        peak = self.strength * self.shape(self.end / self.travel)
        disp = np.linspace(0, share * self.end, points)
        load = self.strength * self.shape(disp / self.travel)
        return disp + rng.normal(0, gauge_noise, points), load + rng.normal(0, load_noise * peak, points)


def reductions(law, count, seed, recipe=DEFAULT_RECIPE):
    """Each joint of a law, with the reduction of each of its loggings."""
    for number in range(count):
        rng = np.random.default_rng([seed, list(LAWS).index(law), number])
        diameter = rng.choice([6, 8, 10, 12.7, 16, 20])
        joint = RoundedJoint(LAWS[law](rng), rng.uniform(2e3, 60e3), rng.uniform(0.6, 2.5), diameter)
        logs = (joint.logged(rng, *logging) for logging in LOGGINGS.values())
        yield joint, [reduce_curve(*log, fields={"diameter": diameter}, recipe=recipe) for log in logs]


def spread(logged, column):
    """(highest − lowest)/median over one joint's loggings. A missing value spoils it."""
    values = [reduction[column] for reduction in logged]
    return 1.0 if None in values else float(np.ptp(values) / np.median(values))


def errors_of_b(joints):
    """The relative error of B in each logging of these joints of the A/B law."""
    return [abs(r.B_per_mm * np.log(10) * joint.travel + 1) for joint, logged in joints for r in logged]


def table(count, seed):
    lines = ["| law | line | yield | stiffness | proportional limit | for review |", "|---|---|--:|--:|--:|--:|"]
    found = {
        line: {law: list(reductions(law, count, seed, recipe)) for law in LAWS}
        for line, recipe in (("jointlab", DEFAULT_RECIPE), ("10–40%", CUSTOMARY))
    }
    rows = [(law, "jointlab", joints) for law, joints in found["jointlab"].items()]
    rows += [("all", line, [joint for joints in laws.values() for joint in joints]) for line, laws in found.items()]
    for law, line, joints in rows:
        spreads = (np.percentile([spread(logged, column) for _, logged in joints], (50, 90)) for column in COLUMNS)
        queued = np.mean([reduction.needs_review for _, logged in joints for reduction in logged])
        cells = " | ".join(f"{median:.1%} ({high:.1%})" for median, high in spreads)
        lines.append(f"| {law} | {line} | {cells} | {queued:.1%} |")
    errors = np.array(errors_of_b(found["jointlab"]["A/B"]))
    lines.append(
        f"\nOn the A/B law, B is within 2% in {np.mean(errors < 0.02):.1%} of the logs. Its error is "
        f"{np.median(errors):.1%} at the median,\nand {errors.max():.1%} at worst, where gauge noise blurs the origin."
    )
    return "\n".join(lines)
