"""Check the splice models against closed forms and Chen's thesis. It prints the figures of docs/splice-model.md.

Run from the repository's root: python -m benchmarks.splice_validation FOLDER [PART ...]
All parts take about 20 minutes of one core. FOLDER keeps a store, so a joint is solved, and timed, only once.
"""

import argparse
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from jointlab import Lab, analyses
from jointlab.models.design.joint import Joint
from jointlab.models.fatigue.shift import StressPath, shift
from jointlab.observer import SilentObserver
from jointlab.simulation.models import splice
from jointlab.simulation.splice.inputs import read_loaded_splice
from jointlab.units import INCH
from tests.simulation.chen import KIP, KSI, chen_joint, howland, open_hole_concentration
from tests.simulation.tajeuna import write_sheet

#: Pattern, t, d, e and s, with the mid-thickness peak of Δσ in ksi that the thesis's text gives for its Figure 10.
PEAKS = {
    (3, 0.25, 0.625, 3, 3): 36,
    (3, 0.5, 0.625, 3, 3): 26,
    (3, 1, 0.625, 3, 3): 12,
    (3, 0.25, 1, 3, 3): 52,
    (3, 0.5, 1, 3, 3): 30,
    (3, 1, 1, 3, 3): 12,
}
#: Its Figures D.43, D.42, D.41, D.48, D.49 and D.13.
OTHERS = (
    (5, 0.25, 0.625, 2, 2),
    (5, 0.25, 1, 3, 2),
    (5, 0.5, 0.625, 2, 3),
    (5, 0.5, 1, 2, 2),
    (5, 1, 1, 2, 2),
    (4, 0.5, 0.625, 2, 2),
)
ONE_BOLT, REFINED = (1, 0.25, 0.625, 3, 3), (3, 1, 0.625, 3, 3)
#: With the pretension in kip that the thesis tabulates.
SLIPPING = {(1, 0.5, 0.625, 3, 3): 19, (1, 0.5, 1, 3, 3): 51}


def simulated(lab, folder, joint, model="splice", **changes):
    """The name of the result, and its row."""
    name = "-".join(map(str, joint))
    sheet = write_sheet(folder / f"{name}.csv", [chen_joint(*joint) | changes | {"specimen": name}])
    lab.ingest(sheet=sheet, campaign=model)
    start = sum(os.times()[:4])
    (row,) = lab.simulate(f"campaign={model}", f"specimen={name}", model=model, workers=1).to_dict("records")
    if not (timing := folder / f"{name}.seconds").exists():
        timing.write_text(f"{sum(os.times()[:4]) - start:.0f}")
    print(f"{name}: {timing.read_text()} s of processor time. {row['problem'] or ''}", flush=True)
    return f"{name}_{model}", row


def report(lab, folder, joint):
    name, _ = simulated(lab, folder, joint)
    for depth, at in (("mid", "1/32in"), ("mid", 0), ("surface", 0), ("mid", None)):
        (row,) = lab.shift(f"{name}_open-{depth}", f"{name}_bolted-{depth}", at=at).to_dict("records")
        print(f"  Δσ, {depth}, at {row['distance_mm'] / INCH:.3f} in: {row['delta_stress_MPa'] / KSI:.1f} ksi")
    checked = json.loads(analyses.stored_simulation(lab.context, name).files[splice.CHECKS_FILE])
    print("  " + ", ".join(f"{what} {value:.2g}" for what, value in checked.items()))
    return name


def one_bolt(lab, folder):
    report(lab, folder, ONE_BOLT)
    for refinement in (1, 2):
        inputs = replace(read_loaded_splice(Joint(chen_joint(*ONE_BOLT))), refinement=refinement)
        factors, mean = open_hole_concentration(inputs)
        print(f"  Kt, refinement {refinement}: mean {mean:.3f}, mid-plane {factors[0]:.3f}, surface {factors[-1]:.3f}")
    print(f"  Kt in the handbook: {howland(0.6875, 6):.3f}")


def slip(lab, folder):
    for joint, pretension in SLIPPING.items():
        name, row = simulated(lab, folder, joint, "splice-slip", pretension=pretension * KIP)
        (reduced,) = lab.query(f"specimen={name}").to_dict("records")
        print(
            f"  2μF {0.7 * pretension:.2f} kip, simulated {row['slip_load_N'] / KIP:.2f}, "
            f"reduced {reduced['slip_load_N'] / KIP:.2f} over {reduced['slip_length_mm']:.2f} mm: {reduced['flags']}"
        )


def peaks(lab, folder):
    for joint, peak in PEAKS.items():
        report(lab, folder, joint)
        print(f"  The thesis: {peak} ksi")


def regression(lab, folder):
    names = [report(lab, folder, joint) for joint in (*PEAKS, *OTHERS)]
    on = "main_thickness,diameter,end_distance,gauge"
    for result in ("delta_stress/net_stress", "delta_stress"):
        fit = lab.regress(result, "kind=simulated", f"specimen={','.join(names)}", on=on)
        print(fit[["result", "term", "beta", "r2", "n"]].round(2).to_string(index=False))


def refinement(lab, folder):
    for joint in (ONE_BOLT, REFINED):
        name = report(lab, folder, joint)
        inputs = replace(read_loaded_splice(Joint(chen_joint(*joint))), refinement=2)
        if not (kept := folder / f"{name}-refined.npz").exists():
            np.savez(kept, **splice.solve(inputs).stress_paths)
        paths = dict(np.load(kept))
        for depth, at in (("mid", INCH / 32), ("mid", 0), ("surface", 0), ("mid", None)):
            twins = (StressPath(*paths[f"{plate}-{depth}"]) for plate in ("open", "bolted"))
            found = shift(*twins, inputs.load / inputs.splice.net_area, at)
            print(f"  Refined Δσ, {depth}, at {found.distance / INCH:.3f} in: {found.delta / KSI:.1f} ksi")


PARTS = {part.__name__: part for part in (one_bolt, slip, peaks, regression, refinement)}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.splice_validation", description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the results are kept")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default all")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}.")
    asked.folder.mkdir(parents=True, exist_ok=True)
    with Lab(asked.folder / "splices.db", observer=SilentObserver()) as lab:
        for name in asked.parts or PARTS:
            PARTS[name](lab, asked.folder)


if __name__ == "__main__":
    main()
