"""Redraw the pictures of methods.md from generated curves: python docs/draw_methods.py"""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image

from jointlab.figures import canvas
from jointlab.figures.charts.parts import Plot, limits
from jointlab.figures.charts.specimen import construction_parts
from jointlab.figures.output import as_image
from jointlab.figures.replicates import draw_replicates
from jointlab.figures.specimen import draw_specimen
from jointlab.reduction import Override, Recipe, all_flags, builtin_recipes, reduce_curve
from jointlab.reduction.pooling import pool_semi_rigid

IMAGES = Path(__file__).parent / "images"
FIELDS = {"diameter": 12.0, "shear_planes": 2}
DISP = np.linspace(0, 16, 1601)
SHORT = DISP[:601]
#: The corners of a ductile joint past its linear portion, in mm and kN.
TAIL = (1.4, 12), (2.2, 15), (5, 17), (6, 12)
RECIPES = builtin_recipes()


def joint(disp, strength=15e3):
    """Straight at 10 kN/mm up to half the strength, then rounding off, hardening, and softening after 9 mm."""
    elastic = np.clip(10e3 * disp, 0, None)
    beyond = np.clip(elastic - strength / 2, 0, None)
    rounded = np.minimum(elastic, strength / 2) + strength / 2 * np.tanh(beyond / (strength / 2) * 0.95)
    return rounded + 0.05 * beyond - 350 * np.clip(disp - 9, 0, None) ** 2 / 2


def through(*corners, points=1500):
    """Straight lines through (mm, kN) corners, with as many samples on each."""
    along = np.linspace(0, len(corners) - 1, points // (len(corners) - 1) * (len(corners) - 1) + 1)
    disp, load = (np.interp(along, range(len(corners)), channel) for channel in zip(*corners, strict=True))
    return disp, 1e3 * load


def noisy(disp, load, mm=0.0, newtons=0.0):
    random = np.random.default_rng(1)
    return disp + random.normal(0, mm, len(disp)), load + random.normal(0, newtons, len(load))


def cyclic():
    tips = [0, *(sign * amplitude for amplitude in (1, 2, 2, 4, 4, 7, 7, 10, 10, 14) for sign in (1, -1))]
    disp = np.concatenate([np.linspace(start, end, 200) for start, end in pairwise(tips)])
    load, plastic = [], 0.0
    for now, heading, reached in zip(disp, np.sign(np.gradient(disp)), np.maximum.accumulate(abs(disp)), strict=True):
        strength = joint(max(reached, 0.7)) * (0.15 + 0.85 * (max(heading * now, 0) / max(reached, 1e-9)) ** 2)
        trial = 10e3 * (now - plastic)
        load.append(heading * min(heading * trial, strength) if heading else trial)
        plastic = now - load[-1] / 10e3
    return disp, np.array(load)


def save(figure, name):
    picture = as_image(figure).quantize(64, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    picture.save(IMAGES / name, optimize=True)


def specimen(name, title, disp, load, recipe="astm-d5652"):
    reduction = reduce_curve(disp, load, fields=FIELDS, recipe=RECIPES[recipe])
    save(draw_specimen(disp, load, reduction, title=f"{title} (generated curve)", units="kN"), name)


def gallery(name, title, cases, columns):
    """A panel for each heading: (disp, load, reduction, the displacement to show up to)."""
    rows = -(-len(cases) // columns)
    figure = canvas.titled_figure(f"{title} (generated curves, kN against mm)", 10, 0.3 + 8.5 / columns * rows)
    for place, (heading, (disp, load, reduction, reach)) in enumerate(cases.items(), 1):
        panel = canvas.Panel.on(figure.add_subplot(rows, columns, place), "kN")
        panel.axes.set(xlabel="", ylabel="")
        panel.axes.locator_params(nbins=4)
        panel.axes.set_title(heading, loc="left", fontsize=canvas.TEXT_SIZE)
        lines = tuple(line for line in reduction.construction.lines if "ab_" in heading or line.name != "ab_curve")
        shown = replace(reduction, draw=partial(replace, reduction.construction, lines=lines))
        across = np.append(np.minimum(np.append(disp, reduction.prepared.disp), reach), reduction.origin_mm or 0)
        up = np.append(load, reduction.prepared.load)
        xlim, ylim = map(limits, panel.shown(across, np.append(up, (0, 1.1 * np.nanmax(up)))))
        panel.draw(Plot([part for _, part in construction_parts(disp, load, shown, "kN", xlim)], xlim, ylim))
    save(figure, name)


def case(curve, recipe="astm-d5652", fields=FIELDS, **options):
    """A panel of a gallery."""
    recipe = RECIPES[recipe] if isinstance(recipe, str) else recipe
    disp, load = np.array(curve, float)
    return disp, load, reduce_curve(disp, load, fields=fields, recipe=recipe, **options), np.inf


def preparation_flags():
    sound = SHORT, joint(SHORT)
    small_slip = through((0, 0), (0.5, 5), (0.62, 5), (1.12, 10), (2.2, 15), (3, 16))
    return {
        "load_sign_turned disp_sign_turned": case(-np.array(sound)),
        "non_finite_points missing_stretch": case((SHORT, np.where(abs(SHORT - 2) < 1, np.nan, sound[1]))),
        "spikes_removed": case((SHORT, sound[1] + 9e3 * (np.arange(601) == 350))),
        "idle_start toe": case((SHORT, joint(np.logaddexp(0, 6 * (SHORT - 1.8)) / 6))),
        "preload": case((SHORT, joint(SHORT + 0.3))),
        "untared": case(through((0, -2), (1, -2), (2, 8), (5, 12), (5.05, -2), (6, -2))),
        "closing_zeros": case((np.append(SHORT, 0), np.append(sound[1], 0))),
        "gauge_lost": case((np.append(SHORT[:400], [7] * 5), np.append(sound[1][:400], [0] * 5))),
        "loops_removed": case(through((0, 0), (0.6, 6), (0.64, 6), (0.35, 1.5), (0.68, 6), (1.08, 10), *TAIL[1:])),
        "return_stroke": case(through((0, 0), (1, 10), *TAIL[:3], (3.6, 0))),
        "backward_steps": case(noisy(SHORT[::3], joint(SHORT[::3]), mm=0.03)),
        "gauge_jump": case((SHORT - 1.5 * (SHORT > 3.5), sound[1])),
        "tared": case((SHORT, sound[1] + 3e3), Recipe(tare=True)),
        "compliance_corrected": case((SHORT + sound[1] / 1e4, sound[1]), Recipe(compliance_mm_per_N=1e-4)),
        "trimmed": case((SHORT, sound[1] + 8e3 * np.maximum(SHORT - 5, 0)), override=Override(trim_mm=(0, 5))),
        "manual_window": case(sound, override=Override(window_N=(8e3, 13e3))),
        "manual_slip slip": case(small_slip, override=Override(slip_mm=(0.5, 0.62))),
        "override_not_applied": case(sound, override=Override(window_N=(20e3, 30e3))),
        "too_few_points": case(([0, 1], [0, 5e3])),
        "no_load": case((SHORT, 0 * SHORT + 100)),
    }


def result_flags():
    sound = SHORT, joint(SHORT)
    second_branch = through((0, 0), (0.02, 3), (1.2, 12), (3, 15), (5, 16), points=300)
    crept = through((0, 0), (0.6, 6), (0.85, 6), (0.55, 1.5), (0.85, 6), (1.35, 11), (2.5, 15), (5, 17))
    return {
        "stiffening": case((SHORT, 1e3 * np.expm1(SHORT / 2))),
        "ragged_curve": case(noisy(SHORT[:300:2], joint(SHORT[:300:2]), mm=0.06)),
        "uncertain_stiffness": case((SHORT, joint(SHORT + 0.8))),
        "stiff_start": case(noisy(*second_branch, mm=0.02)),
        "may_be_noise": case((np.arange(6.0), np.array([4, 7, 9, 8, 8.5, 7]) * 1e3)),
        "no_line stuck_gauge": case(through((0, 0), (0, 12), (2, 15), (5, 17), (6, 12))),
        "stuck_gauge": case((np.minimum(SHORT, 2.5), sound[1])),
        "no_line noise_only": case(noisy(SHORT[::4], 0 * SHORT[::4] + 100, newtons=20)),
        "no_diameter": case(sound, fields={}),
        "yield_is_peak": case(through((0, 0), (1, 10), (1.3, 12), (1.35, 3), (3, 2))),
        "yield_on_blip": case(through((0, 0), (1, 10), (1.1, 7), (1.7, 8), (2.15, 10.5), (6, 16))),
        "second_rise": case(through((0, 0), (1, 10), (3, 10.6), (3.1, 3), (4.2, 14), (6, 15))),
        "stopped_early ends_rising": case(through((0, 0), (1, 10), (1.4, 12))),
        "wide_yield_range": case((DISP, -20e3 * np.expm1(-0.1 * DISP)), Recipe(wide_yield_range=0.1)),
        "no_proportional_limit": case(through((0, 0), (1, 10))),
        "no_failure": case(through((0, 0), (1, 10), *TAIL[:3], (6, 16))),
        "loading_rate time_to_peak": case(sound, "kim-lee", time=SHORT),
        "rate_not_checked": case(sound, "kim-lee"),
        "uncertain_slip": case(through((0, 0), (0.5, 5), (2, 5), (3.6, 13), (6, 16))),
        "creep": case(crept),
        "poor_ab_fit": case(through((0, 0), (0.8, 8), (1.6, 9), (5, 8), (8, 18), (8.5, 12))),
        "ab_nearly_straight": case(through((0, 0), (1.5, 15), (1.52, 1), (2.5, 1))),
        "no_ab_fit": case(through((0, 0), (0.03, 10), (3, 9.5), (12, 9.5), (12.1, 10.1))),
    }


def method_flags():
    sound, brittle = (SHORT, joint(SHORT)), through((0, 0), (1.5, 15), (1.52, 1), (2.5, 1))
    slipping = through((0, 0), (0.4, 4), (1.9, 4), (2.5, 10), (3.5, 15), (6, 17))
    stiffening = through((0, 0), (2, 3), (3, 7), (3.5, 9), (4, 14))
    laws = Recipe(laws=("foschi", "richard-abbott", "mclain"))
    cycles = cyclic()
    return {
        "no_foschi_fit no_mclain_fit no_richard_abbott_fit": case(brittle, laws),
        "poor_foschi_fit poor_mclain_fit poor_richard_abbott_fit": case(
            through((0, 0), (1, 7.5), (3, 11.5), (5, 9.5), (7, 13)), laws
        ),
        "method_not_constructed no_yield_range": case(brittle, "yasumura-kawai"),
        "two_straight_branches": case(through((0, 0), (1, 10), (6, 15)), "en-12512"),
        "ultimate_at_slip_limit": case(through((0, 0), (4, 10), (10, 14), (40, 17)), "en-12512"),
        "eeep_fallback": case(stiffening, "astm-e2126"),
        "no_plastic_load": case(through((0, 0), (0.5, 5), (1, 7), (2, 12), (2.5, 16)), "yasumura-kawai"),
        "no_preload_loop estimate_off": case(sound, Recipe(method="en-26891", settings={"estimated_load_N": 25e3})),
        "slip_in_modulus": case(slipping, "en-26891"),
        "no_bearing_area hole_taken_as_diameter": case(sound, "astm-d5961"),
        "no_bearing_strain": case(sound, "astm-d5961", {"diameter": 12.0}),
        "peak_before_offset": case(brittle, "astm-d5961"),
        "no_pretension": case(slipping, "rcsc"),
        "slip_limit_not_reached two_planes_assumed": case(
            through((0, 0), (0.1, 8), (0.4, 9)), "rcsc", {"pretension": 1e4}
        ),
        "cyclic channels_out_of_step": case((cycles[0][:-60], cycles[1][60:])),
    }


FLAG_GALLERIES = {
    "preparation.png": ("What is left out, bridged or corrected", preparation_flags),
    "result-flags.png": ("Where a value is a peak, doubtful or missing", result_flags),
    "method-flags.png": ("The flags of the laws, the methods and cyclic records", method_flags),
}


def unpictured_flags():
    """The flags that no panel both names and raises, or that a panel names in vain."""
    panels = [
        (set(heading.split()), set(reduction.flags))
        for _, cases in FLAG_GALLERIES.values()
        for heading, (_, _, reduction, _) in cases().items()
    ]
    unnamed = {flag.name for flag in all_flags()}.difference(*(named for named, _ in panels))
    return unnamed.union(*(named - raised for named, raised in panels))


def main():
    IMAGES.mkdir(exist_ok=True)
    slack = np.logaddexp(0, 12 * (DISP - 0.6)) / 12
    crack = 1800 * (DISP > 5) * np.exp(5 - DISP)
    specimen("results.png", "The results", *noisy(DISP, joint(slack) - crack, newtons=15))
    specimen("slip.png", "A slip plateau", DISP, joint(DISP - np.clip(DISP - 0.35, 0, 1.5)))
    specimen("cyclic.png", "A cyclic record, by ASTM E2126", *cyclic(), recipe="astm-e2126")

    for name, (title, cases) in FLAG_GALLERIES.items():
        gallery(name, title, {heading.replace(" ", "\n"): panel for heading, panel in cases().items()}, 6)

    load = joint(DISP)
    methods = ("astm-d5652", "en-12512", "astm-e2126", "yasumura-kawai", "karacabeyli-ceccotti", "csiro")
    cases = {}
    for method in methods:
        reduction = reduce_curve(DISP, load, fields=FIELDS, recipe=RECIPES[method])
        reach = np.inf if method == "astm-e2126" else 6
        cases[f"{method}: {reduction.yield_load_N / 1e3:.1f} kN"] = DISP, load, reduction, reach
    gallery("yield-methods.png", "One curve, six yields", cases, 3)

    loop = through((0, 0), (0.2, 0), (0.8, 6), (0.86, 6), (0.6, 1.5), (0.56, 1.5), (0.9, 6), (1.3, 9), (3, 13), (8, 15))
    friction = through((0, 0), (0.2, 8), (0.3, 7), (1.5, 7), (1.7, 15), (3, 18))
    others = {
        "en-26891, en-383": (*loop, RECIPES["en-26891"], 2),
        "astm-d5961": (DISP, load, RECIPES["astm-d5961"], 4),
        "rcsc": (*friction, RECIPES["rcsc"], 3),
        "laws = [foschi, mclain]": (DISP, load, Recipe(laws=("foschi", "mclain")), 11),
    }
    cases = {
        heading: (disp, force, reduce_curve(disp, force, fields=FIELDS, recipe=recipe), reach)
        for heading, (disp, force, recipe, reach) in others.items()
    }
    gallery("other-methods.png", "Slip moduli, bearing, slip load and further laws", cases, 4)

    group = {
        f"B-{number}": reduce_curve(DISP, joint(DISP * pace, strength), fields=FIELDS)
        for number, (pace, strength) in enumerate(((0.9, 15e3), (1.1, 13.5e3), (1.0, 16e3), (1.05, 14.5e3)), 1)
    }
    pooled = pool_semi_rigid([reduction.ab_sample for reduction in group.values()])
    save(draw_replicates(group, pooled, title="Four replicates (generated curves)", units="kN"), "pooled.png")


if __name__ == "__main__":
    main()
