"""Generated logs that follow a known semi-rigid law."""

import numpy as np

#: By configuration: A, B, the angle to the grain, and where the record ends.
LAWS = {"along": (-40_000, -0.2, 0, 12), "across": (-25_000, -0.1, 90, 8)}


def load(name, slip):
    A, B, *_ = LAWS[name]
    return A * (10 ** (B * slip) - 1)


def write_joints(folder):
    """Two replicates of each law, 5% above and 5% below it."""
    folder.mkdir(parents=True)
    sheet = ["specimen,configuration,diameter [mm],load_angle [deg],fasteners"]
    for name, (*_, angle, end) in LAWS.items():
        slip = np.linspace(0, end, 1201)
        for number, factor in enumerate((0.95, 1.05), 1):
            points = np.c_[slip, factor * load(name, slip)]
            np.savetxt(folder / f"{name}-{number}.csv", points, "%.4f", ",", header="Slip (mm),Load (N)", comments="")
            sheet.append(f"{name}-{number},{name},16,{angle},1")
    (folder / "specimens.csv").write_text("\n".join(sheet))
    return folder
