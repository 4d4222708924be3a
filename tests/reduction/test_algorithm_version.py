"""Stored results are refitted only when ALGORITHM_VERSION changes, so the output must not change without it.

This is a tripwire, and no evidence that the numbers are right. After raising the version, record its output:
python -m tests.reduction.test_algorithm_version.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from jointlab import __version__
from jointlab.reduction import ALGORITHM_VERSION, DEFAULT_RECIPE, builtin_recipes, reduce_curve
from jointlab.reduction.laws import LAW_NAMES

RECORDED = Path(__file__).with_name(f"output_of_algorithm_{ALGORITHM_VERSION}.json")
#: The first release of each algorithm. A published version names its release, so no two algorithms may share one.
FIRST_RELEASES = {2: (0, 1, 0), 3: (0, 2, 0)}
FIELDS = {"diameter": 12.0, "hole_diameter": 13.0, "main_thickness": 60.0, "pretension": 20_000.0, "shear_planes": 2}


def joint(slip):
    elastic = 12_000 * np.maximum(slip, 0)
    return 0.96 * elastic / (1 + (elastic / 15_000) ** 4) ** 0.25 + 0.04 * elastic


def curves():
    """Generated. The noise is a formula, because NumPy may change its random streams."""
    disp = np.linspace(0, 12, 1200)
    jitter = (np.arange(1200) ** 2 * 0.6180339887 % 1 - 0.5) * 2
    failing = joint(disp) * np.interp(disp, [9, 10, 12], [1, 0.7, 0.5])
    loop = np.interp(disp, [0, 0.6, 1.05, 12], [0, 0.6, 0.15, 11.1])
    swing = np.sin(disp * 2 * np.pi) * np.ceil(disp / 2)
    yield "failing", disp, failing
    yield (
        "noisy with a toe",
        disp + 0.004 * jitter[::-1],
        joint(0.1 * np.logaddexp(0, (disp - 0.6) / 0.1)) + 60 * jitter,
    )
    yield "ragged", disp + 0.08 * jitter, failing
    yield "slipping", disp, joint(np.interp(disp, [0, 0.4, 1.6, 12], [0, 0.4, 0.4, 10.8])) + 20 * jitter
    yield "looped, turned and spiked", -loop, -joint(loop) - 9_000 * (np.arange(1200) == 700)
    yield "brittle", disp / 10, joint(disp / 10) * (disp < 9)
    yield "cyclic", swing, np.sign(swing) * joint(np.abs(swing)) + 1_000 * np.cos(disp * 2 * np.pi)
    yield "sparse", disp[::80], failing[::80]


def output():
    found = {}
    for name, disp, load in curves():
        recipes = {"default": DEFAULT_RECIPE}
        if name == "failing":
            recipes |= builtin_recipes() | {"laws": replace(DEFAULT_RECIPE, laws=tuple(LAW_NAMES))}
        for title, recipe in recipes.items():
            reduction = reduce_curve(disp, load, fields=FIELDS, recipe=recipe)
            values = {key: float(f"{value:.7g}") for key, value in reduction.values.items() if value is not None}
            found[f"{name}, {title}"] = values | {"flags": " ".join(reduction.flags)}
    return found


def test_the_output_does_not_change_while_the_version_stays():
    present = output()
    for case, recorded in json.loads(RECORDED.read_text()).items():
        assert present[case].pop("flags") == recorded.pop("flags"), f"{case}: raise ALGORITHM_VERSION"
        assert present[case] == pytest.approx(recorded, rel=1e-4, abs=1e-7), f"{case}: raise ALGORITHM_VERSION"


def test_a_new_algorithm_comes_with_a_new_release():
    releases = [FIRST_RELEASES[algorithm] for algorithm in sorted(FIRST_RELEASES)]
    assert max(FIRST_RELEASES) == ALGORITHM_VERSION, "add the algorithm to FIRST_RELEASES, and raise __version__"
    assert releases == sorted(set(releases))
    assert tuple(map(int, __version__.split(".")[:3])) >= releases[-1]


if __name__ == "__main__":
    with RECORDED.open("x") as file:  # never over a released version's
        file.write(
            "{\n" + ",\n".join(f"{json.dumps(case)}: {json.dumps(row)}" for case, row in output().items()) + "\n}\n"
        )
