"""Get a prediction's law from stored configurations, typed A and B, or Kim and Lee's Table 5."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median_low

from jointlab.analyses.prediction.configurations import Configuration, find_configurations
from jointlab.analyses.prediction.options import LawRequest
from jointlab.analyses.prediction.wording import format_quantity
from jointlab.analyses.summary import pooled_fit
from jointlab.context import Context
from jointlab.errors import InputError, NotFoundError, UsageError
from jointlab.models.kim_lee import TABLE_5, table_5_spring
from jointlab.models.semi_rigid import LN10
from jointlab.models.springs import SlipLaw, Spring
from jointlab.reduction import DEFAULT_RECIPE
from jointlab.reduction.pooling import PooledFit
from jointlab.specimens.recipes import RecipeChoice
from jointlab.specimens.scope import open_scope, warn_of_stale
from jointlab.statistics.descriptive import scatter
from jointlab.units import Dimension, unit_factor
from jointlab.wording import counted

#: A law that ends this much above the tests' mean peak promises what they did not carry.
_MAX_OVER_MEAN_PEAK = 1.05
#: A pooled r² counts the scatter between specimens as misfit, and sound replicates reach only 0.8 to 0.9.
_POOR_R2 = 0.7
#: A law fitted up to the peak commonly starts half as steep again as the tests. Beyond this factor, it misleads.
_MAX_STIFFNESS_FACTOR = 2.0
#: The range is the longest-lasting specimen's. At this many times the median's, it promises a ductility that most lack.
_MAX_OVER_MEDIAN_RANGE = 1.5


@dataclass(frozen=True)
class JointLaw:
    """A whole joint's spring, over the range that is to be used."""

    name: str
    spring: Spring
    #: The same over the range that the tests or the user vouch for.
    fitted: Spring
    #: Whether there is a law along the grain and one across it. If not, `angle` is the tests', where known.
    directional: bool
    angle: float | None = None
    fasteners: int = 1

    def described(self, units: str) -> str:
        """In a sentence, for a reader of these units."""
        along = _described(self.spring.along, self.fitted.along, units)
        across = _described(self.spring.across, self.fitted.across, units)
        return f"{self.name}: at 0°, {along}; at 90°, {across}." if self.directional else f"{self.name}: {along}."


def _described(law: SlipLaw, fitted: SlipLaw, units: str) -> str:
    A, B = format_quantity(law.A, Dimension.FORCE, units), format_quantity(law.B, Dimension.PER_LENGTH, units)
    end, fitted_end = (format_quantity(one.max_slip, Dimension.LENGTH, units) for one in (law, fitted))
    return f"A = {A}, B = {B} up to {end}" + (f" (fitted up to {fitted_end})" if fitted_end != end else "")


def find_law(
    context: Context, targets: Sequence[str], recipe: RecipeChoice, request: LawRequest, units: str
) -> JointLaw:
    if sum(map(bool, (targets, request.typed, request.kim_lee))) != 1:
        raise UsageError(
            "A prediction takes its law from one source.",
            "Name a configuration (or one at 0° and one at 90°), or give --A and --B, or --kim-lee.",
        )
    try:
        if targets:
            return _from_store(context, targets, recipe, request.max_slip, units)
        return _typed(request) if request.typed else _from_table_5(context, request)
    except InputError as error:
        raise UsageError(error.cause, error.remedy, error.place) from None


def _typed(request: LawRequest) -> JointLaw:
    if request.max_slip is None and any(A > 0 and B > 0 for A, B in request.typed):
        raise UsageError(
            "With A and B positive the law stiffens for ever, so it has no capacity.",
            "Say where it ends with --max-slip, like --max-slip 15mm.",
        )
    max_slip = DEFAULT_RECIPE.limit_disp_mm if request.max_slip is None else request.max_slip
    laws = [SlipLaw(A, B, max_slip) for A, B in request.typed]
    spring = Spring(laws[0], laws[-1])
    return JointLaw("Typed law", spring, spring, directional=len(laws) == 2)


def _from_table_5(context: Context, request: LawRequest) -> JointLaw:
    joint_type = str(request.kim_lee).strip().lower()
    if joint_type not in TABLE_5:
        raise UsageError(f'Table 5 has no "{request.kim_lee}" joint.', f"Choose {' or '.join(TABLE_5)}.")
    if request.table_units is None or request.max_slip is None:
        raise UsageError(
            "Kim and Lee's Table 5 states neither its units nor the slips that it holds for, and its 0° curves "
            "stiffen for ever, so they have no capacity.",
            "Give both --table-units and --max-slip. kgf,cm is plausible, and their tests ended at 15mm; "
            "either is your assumption.",
        )
    units = [unit.strip() for unit in str(request.table_units).split(",")]
    if len(units) != 2:
        raise UsageError(f'"{request.table_units}" is not a force and a length.', "Write --table-units kgf,cm.")
    factors = unit_factor(units[0], Dimension.FORCE), unit_factor(units[1], Dimension.LENGTH)
    spring = table_5_spring(joint_type, *factors, request.max_slip)
    context.observer.warn(
        f"Table 5 is read in {units[0]} and {units[1]}, up to {request.max_slip:.4g} mm. Both are assumptions: the "
        "paper states neither, nor the bolt's diameter. Its 0° curve stiffens, so the range alone sets its capacity."
    )
    return JointLaw(
        f"Kim and Lee's Table 5, {joint_type}, read in {' and '.join(units)}", spring, spring, directional=True
    )


def _from_store(
    context: Context, targets: Sequence[str], recipe: RecipeChoice, max_slip: float | None, units: str
) -> JointLaw:
    with context.store.reading() as tx:
        found = find_configurations(context, open_scope(tx, (), recipe), targets)
        laws = [_pooled_law(context, one, max_slip, units) for one in found]
    fitted, name = Spring(laws[0], laws[-1]), " and ".join(one.name for one in found)
    spring = fitted if max_slip is None else fitted.up_to(max_slip)
    fasteners = found[0].common("fasteners") or found[-1].common("fasteners") or 1
    return JointLaw(name, spring, fitted, len(found) == 2, found[0].angle if len(found) == 1 else None, fasteners)


def _pooled_law(context: Context, configuration: Configuration, max_slip: float | None, units: str) -> SlipLaw:
    """The pooled law over its fitted range. The warnings are for the range that is to be used."""
    name, scope, members = configuration
    warn_of_stale(context, scope)
    if (fit := pooled_fit(scope, members)) is None:
        remedy = "It needs fitted curves that are not excluded: jointlab query shows their flags."
        raise NotFoundError("it has no pooled A and B.", remedy, name)
    try:
        law = SlipLaw(fit.A, fit.B, fit.max_disp)
    except InputError as error:
        raise InputError(error.cause, "Look at its curves with jointlab plot.", name) from None
    used = law if max_slip is None else replace(law, max_slip=max_slip)
    for warning in (*_fit_warnings(configuration, fit, units), *_range_warnings(configuration, used, units)):
        context.observer.warn(warning)
    return law


def _fit_warnings(configuration: Configuration, fit: PooledFit, units: str) -> Iterator[str]:
    name = configuration.name
    if (kind := configuration.common("kind")) != "joint":
        yield f"{name} holds specimens of kind {kind or 'other than joint'}, not only tests of joints."
    if to_review := sum(configuration.values("needs_review")):
        yield f"{name} has {counted(to_review, 'specimen')} to review (needs_review=true)."
    if fit.r2 < _POOR_R2:
        yield f"The pooled law fits the curves of {name} poorly: r² = {fit.r2:.2f}."
    initial, tested = fit.A * fit.B * LN10, scatter(configuration.values("stiffness_N_per_mm")).mean
    if tested and not 1 / _MAX_STIFFNESS_FACTOR < initial / tested < _MAX_STIFFNESS_FACTOR:
        yield (
            f"The law of {name} starts at {format_quantity(initial, Dimension.STIFFNESS, units)}, but the tests' mean "
            f"stiffness is {format_quantity(tested, Dimension.STIFFNESS, units)}. Do not rely on it for small slips."
        )


def _range_warnings(configuration: Configuration, law: SlipLaw, units: str) -> Iterator[str]:
    name, ends = configuration.name, configuration.values("ab_max_disp_mm")
    end_load, peak = Spring(law, law).capacity(0), scatter(configuration.values("peak_load_N")).mean
    if peak and end_load > _MAX_OVER_MEAN_PEAK * peak:
        yield (
            f"The law of {name} reaches {format_quantity(end_load, Dimension.FORCE, units)}, more than the tests' "
            f"mean peak of {format_quantity(peak, Dimension.FORCE, units)}. A shorter --max-slip lowers the capacity."
        )
    # Beyond the last specimen's end there is the warning of extrapolation.
    if ends and (reach := min(law.max_slip, max(ends))) > _MAX_OVER_MEDIAN_RANGE * (usual := median_low(ends)):
        shorter = format_quantity(usual, Dimension.LENGTH, units)
        yield (
            f"The law of {name} runs to {format_quantity(reach, Dimension.LENGTH, units)}, but "
            f"{sum(end <= usual for end in ends)} of its {len(ends)} curves peaked or ended by {shorter}. "
            f"--max-slip {shorter.replace(' ', '')} keeps to that."
        )
