"""What `Lab` and its tables are put together from: each subject adds its methods in a class of its own."""

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, NamedTuple, ParamSpec

from jointlab.context import Context
from jointlab.tables.table import Column, Row, Table

if TYPE_CHECKING:
    import pandas as pd

Arguments = ParamSpec("Arguments")
#: Filters may be given one by one, or as a list.
Filters = str | Iterable[str]
Names = str | Sequence[str] | None


class Part:
    def __init__(self, context: Context) -> None:
        self._context = context


class DatasetRows(NamedTuple):
    """A further Parquet file of a published version."""

    name: str
    description: str
    columns: Sequence[Column]
    batches: Iterable[list[Row]]


def flatten(filters: Iterable[Filters]) -> list[str]:
    return [text for part in filters for text in ([part] if isinstance(part, str) else part) if text.strip()]


def as_frame(
    question: Callable[Concatenate[Any, Arguments], Table],
) -> Callable[Concatenate[Any, Arguments], "pd.DataFrame"]:
    """A method of `Lab.tables`, as a method of `Lab` that gives a DataFrame."""

    def method(lab: Any, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> "pd.DataFrame":
        return question(lab.tables, *arguments, **options).to_frame()

    return wraps(question, assigned=("__name__", "__doc__"))(method)
