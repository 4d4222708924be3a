"""Load–displacement logs of structural joints in, repeatable yield loads and Parquet datasets out."""

from typing import TYPE_CHECKING

from jointlab.errors import ConflictError, InputError, JointlabError, NotFoundError, StoreError, UsageError
from jointlab.lazy import lazy_exports
from jointlab.version import __version__

if TYPE_CHECKING:
    from jointlab.figures.options import figure_options
    from jointlab.lab import Lab
    from jointlab.models.semi_rigid import fit_semi_rigid
    from jointlab.reduction import Recipe
    from jointlab.workflows.standalone import read, reduce
else:
    # So that `jointlab --help` does not wait for NumPy and SQLAlchemy.
    __getattr__ = lazy_exports(__name__)

__all__ = [
    "ConflictError",
    "InputError",
    "JointlabError",
    "Lab",
    "NotFoundError",
    "Recipe",
    "StoreError",
    "UsageError",
    "__version__",
    "figure_options",
    "fit_semi_rigid",
    "read",
    "reduce",
]


def __dir__() -> list[str]:
    return __all__
