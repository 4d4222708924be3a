"""Find the configurations that a prediction names: one joint, at one angle or at 0° and 90°."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from jointlab.analyses.summary import BY_CONFIGURATION, group_keys, groups
from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.models.springs import ON_AXIS_DEG, angle_to_grain
from jointlab.specimens.filters import parse_filter
from jointlab.specimens.scope import Scope
from jointlab.tables.table import Row
from jointlab.wording import listed

#: Two configurations that differ in these are not one joint at two angles.
_MUST_AGREE = ("kind", "fasteners", "shear_planes", "diameter_mm")
_SHOULD_AGREE = ("loading", "fastener", "main_material", "side_material", "main_thickness_mm", "side_thickness_mm")
#: Measured sizes of one nominal size differ by less than this share.
_SIZE_TOLERANCE = 0.03
#: What the law is checked against.
_RESULTS = ("peak_load_N", "stiffness_N_per_mm", "ab_max_disp_mm")


class Configuration(NamedTuple):
    #: campaign/configuration
    name: str
    scope: Scope
    members: Sequence[Row]

    def values(self, column: str) -> list[Any]:
        return [member[column] for member in self.members if column in member]

    def common(self, column: str) -> Any:
        """The value that the specimens share, if they have one."""
        values = self.values(column)
        return values[0] if values and all(_agree(values[0], value) for value in values) else None

    @property
    def angles(self) -> list[float]:
        """The specimens' angles to the grain, from 0 to 90°."""
        return [float(angle) for angle in angle_to_grain(self.values("load_angle_deg"))]

    @property
    def angle(self) -> float | None:
        return min(self.angles, default=None)


def find_configurations(context: Context, everything: Scope, targets: Sequence[str]) -> list[Configuration]:
    """One, or the one along the grain and then the one across it. A target is a name or a filter."""
    filters = [target for target in targets if _is_filter(context, everything, target)]
    names, scope = [target for target in targets if target not in filters], replace(everything, filters=filters)
    matches = [one for name in names for one in _named(context, scope, name)] if names else _matching(context, scope)
    found = list({one.name: one for one in matches}.values())
    if not found:
        raise NotFoundError(f"No specimen matches {' '.join(filters)}.", "jointlab summary lists what there is.")
    if len(found) > 2:
        raise UsageError(
            f"{len(found)} configurations match: {listed([one.name for one in found])}.",
            "Name one, or one at 0° and one at 90°.",
        )
    for one in found:
        _require_replicates(one)
    return _along_then_across(context, found) if len(found) == 2 else found


def _is_filter(context: Context, scope: Scope, target: str) -> bool:
    """A configuration may be called e/d=3."""
    if not set(target) & set("=<>"):
        return False
    try:
        parse_filter(target, scope.columns)
    except UsageError as no_filter:
        try:
            return not _named(context, scope, target)
        except NotFoundError:
            raise no_filter from None
    return True


def _matching(context: Context, scope: Scope) -> list[Configuration]:
    needed = [*_MUST_AGREE, *_SHOULD_AGREE, "load_angle_deg", "rows", "columns", *_RESULTS]
    found = groups(context, scope, group_keys(scope, BY_CONFIGURATION), needed)
    return [Configuration("/".join(key), scope, list(map(_counted, members))) for key, (members, _) in found.items()]


def _counted(member: Row) -> Row:
    """With the number of fasteners, where only their grid is given."""
    if "rows" not in member and "columns" not in member:
        return member
    return {"fasteners": member.get("rows", 1) * member.get("columns", 1)} | member


def _named(context: Context, scope: Scope, name: str) -> list[Configuration]:
    """By "configuration" or "campaign/configuration", either of which may hold a slash or a wildcard."""
    splits = [
        [f"campaign={name[:at]}", f"configuration={name[at + 1 :]}"] for at, one in enumerate(name[:200]) if one == "/"
    ]
    for tried in ([f"configuration={name}"], *splits):
        if found := _matching(context, replace(scope, filters=[*scope.filters, *tried])):
            # A filter ignores the letters' case and splits at commas, so it may find more than was named.
            return [one for one in found if name in (one.name, one.name.partition("/")[2])] or found
    if scope.view.count(replace(scope, filters=[f"specimen={name}"]).selection):
        raise NotFoundError(f'"{name}" is a specimen, not a configuration.', f"For its law, write specimen={name}.")
    names = [str(one) for one, _ in scope.view.distinct("configuration", scope.selection)]
    guess = "".join(f"Did you mean {one}? " for one in difflib.get_close_matches(name, names, n=1))
    among = f" with {' '.join(scope.filters)}" if scope.filters else ""
    raise NotFoundError(f'There is no configuration "{name}"{among}.', f"{guess}jointlab summary lists them.")


def _agree(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=_SIZE_TOLERANCE)
    return str(first).casefold() == str(second).casefold()


def _require_replicates(configuration: Configuration) -> None:
    angles = configuration.angles
    mixed = ["load_angle"] if angles and max(angles) - min(angles) > ON_AXIS_DEG else []
    mixed += [name for name in _MUST_AGREE[1:] if configuration.values(name) and configuration.common(name) is None]
    if mixed:
        remedy = f"Add a filter on {mixed[0]}, or give each joint a configuration of its own."
        raise UsageError(f"its specimens differ in {mixed[0]}, so they have no one law.", remedy, configuration.name)


def _along_then_across(context: Context, pair: Sequence[Configuration]) -> list[Configuration]:
    names = " and ".join(one.name for one in pair)
    rounded = [None if one.angle is None else round(one.angle, 2) for one in pair]
    if set(rounded) != {0, 90}:
        have = " and ".join("none" if angle is None else f"{angle:g}°" for angle in rounded)
        raise UsageError(f"{names} have the load_angle {have}.", "Name one configuration, or one at 0° and one at 90°.")
    for column in (*_MUST_AGREE, *_SHOULD_AGREE):
        first, second = (one.common(column) for one in pair)
        if None not in (first, second) and not _agree(first, second):
            differ = f"{names} differ in {column} ({first} and {second})"
            if column in _MUST_AGREE:
                raise UsageError(f"{differ}.", "Name one joint's configurations at 0° and at 90°.")
            context.observer.warn(f"{differ}, but are taken as one joint at two angles.")
    return list(pair if rounded[0] == 0 else reversed(pair))
