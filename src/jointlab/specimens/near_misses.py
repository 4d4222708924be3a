"""Explain why filters match nothing, and suggest what was meant."""

import difflib
from collections.abc import Iterator

from jointlab.specimens.scope import Scope
from jointlab.store.conditions import Like
from jointlab.store.view import Selection
from jointlab.tables.display import four_digits
from jointlab.wording import listed

_MAX_LISTED = 8


def near_misses(scope: Scope) -> Iterator[str]:
    """A sentence or two for each filter that no specimen matches even by itself."""
    for condition in scope.selection.conditions:
        column = scope.column(condition.column)
        if column.type in ("boolean", "words") or scope.view.count(Selection([condition])):
            continue
        values = sorted(value for value, _ in scope.view.distinct(column.name, Selection()))
        texts = [four_digits(value) if isinstance(value, float) else str(value) for value in values]
        spelling = {text.lower(): text for text in texts}
        wanted = (one.pattern.lower() for one in condition.alternatives if isinstance(one, Like))
        nearest = [spelling[near] for text in wanted for near in difflib.get_close_matches(text, spelling, n=1)]
        if not values:
            yield f"None has a {column.name}."
        elif nearest:
            yield f"Did you mean {column.name}={nearest[0]}?"
        elif column.type != "text" and len(values) > _MAX_LISTED:
            yield f"{column.name} runs from {texts[0]} to {texts[-1]}."
        else:
            yield f"The values of {column.name} are {listed(texts, _MAX_LISTED)}."
