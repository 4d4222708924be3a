"""Load–displacement logs of structural joints in, repeatable yield loads and Parquet datasets out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jointlab.errors import ConflictError, InputError, JointlabError, NotFoundError, StoreError, UsageError
from jointlab.version import __version__

if TYPE_CHECKING:
    from jointlab.lab.facade import Lab
    from jointlab.models.semi_rigid import fit_semi_rigid
    from jointlab.reduction import Recipe
    from jointlab.workflows.standalone import read, reduce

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
    "fit_semi_rigid",
    "read",
    "reduce",
]

# Loaded on first use, so that `jointlab --help` does not wait for NumPy and SQLAlchemy.
_HOMES = {
    "Lab": "jointlab.lab.facade",
    "Recipe": "jointlab.reduction",
    "fit_semi_rigid": "jointlab.models.semi_rigid",
    "read": "jointlab.workflows.standalone",
    "reduce": "jointlab.workflows.standalone",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jointlab' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
