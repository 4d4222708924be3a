"""Published and generated fatigue data."""

import numpy as np

KSI = 6.894757293168361
#: The first example of ASTM E739: plastic strain amplitude, and cycles.
E739 = (
    *((0.01636, 168), (0.01609, 200), (0.00675, 1000), (0.00682, 1180), (0.00179, 4730)),
    *((0.00160, 8035), (0.00165, 5254), (0.00053, 28617), (0.00054, 32650)),
)


def pairs(constant=1e12, levels=(100, 140, 200), spread=0.1):
    """Generated: at each level, two lives `spread` above and below log N = log constant − 3 log S."""
    return [(level, constant / level**3 * 10**off) for level in levels for off in (spread, -spread)]


def write_sheet(path, header, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [f"T{at}," + ",".join(map(str, row)) for at, row in enumerate(rows, 1)]
    path.write_text("\n".join([f"specimen,{header}", *lines, ""]))
    return path


def write_paths(folder):
    """Generated paths through the figures of Chen's example: 29.1 and 9.4 ksi at 0.3 in from the hole."""
    distance = np.arange(17) / 16
    open_hole = np.interp(distance, [0, 0.25, 0.5, 1], [75, 30.1, 25.1, 22])
    bolted = 9.4 + 8 * (distance - 0.3)
    for name, stress in (("open", open_hole), ("bolted", bolted)):
        rows = "".join(f"{x:.4f},{y:.4f}\n" for x, y in zip(distance, stress, strict=True))
        (folder / f"{name}.csv").write_text("Distance [in],Max principal stress [ksi]\n" + rows)
    return folder / "open.csv", folder / "bolted.csv"


def add_paths(lab, folder):
    for path in write_paths(folder):
        lab.add_stress_path(path.stem, path, campaign="models")
