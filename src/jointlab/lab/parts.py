"""What `Lab` and its tables are put together from: each subject adds its methods in a class of its own."""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec

from jointlab.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

Arguments = ParamSpec("Arguments")


def as_frame(
    question: Callable[Concatenate[Any, Arguments], Table],
) -> Callable[Concatenate[Any, Arguments], "pd.DataFrame"]:
    """A method of `Lab.tables`, as a method of `Lab` that gives a DataFrame."""

    def method(lab: Any, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> "pd.DataFrame":
        return question(lab.tables, *arguments, **options).to_frame()

    return wraps(question, assigned=("__name__", "__doc__"))(method)
