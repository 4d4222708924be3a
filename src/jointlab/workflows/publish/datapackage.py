"""datapackage.json: what a version holds, and all that is needed to make it again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version as installed_version
from typing import Any

from jointlab.reduction import ALGORITHM_VERSION, Recipe
from jointlab.tables.table import Column
from jointlab.toml_files import parse_toml
from jointlab.version import __version__

#: Frictionless reads Parquet through pandas, where a list is a NumPy array and a missing integer is NaN.
_FRICTIONLESS_TYPES = {"text": "string", "words": "any"}
_MISSING_VALUES = ["", "nan"]
#: Declared, or a reader would guess them.
_CSV = {"encoding": "utf-8", "dialect": {"csv": {"delimiter": ","}}}
#: Their versions can move the last digits of a fit.
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "lmfit")


@dataclass(frozen=True)
class Dataset:
    name: str
    description: str
    columns: Sequence[Column]
    rows: int
    file_hash: str
    format: str = "parquet"

    @property
    def file_name(self) -> str:
        return f"{self.name}.{self.format}"


@dataclass(frozen=True)
class Provenance:
    content_hash: str
    recipe: Recipe
    filters: Sequence[str]
    #: The overrides of the reduction, by specimen id.
    overrides: Mapping[str, Mapping[str, Any]]
    #: Each source file's name, by its SHA-256.
    sources: Mapping[str, str]
    #: The campaigns whose recipe is another than `recipe`.
    campaign_recipes: Mapping[str, Recipe]


def build_manifest(version: str, datasets: Sequence[Dataset], provenance: Provenance) -> dict[str, Any]:
    recipe = provenance.recipe.to_toml()
    return {
        "name": "jointlab-results",
        "title": "Joint tests reduced by jointlab",
        "version": version,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "resources": [_resource(dataset) for dataset in datasets],
        "sources": [{"title": name, "hash": f"sha256:{sha256}"} for sha256, name in provenance.sources.items()],
        "jointlab": {
            "version": __version__,
            "algorithm_version": ALGORITHM_VERSION,
            "libraries": {name: installed_version(name) for name in _NUMERICAL_LIBRARIES},
            "content_hash": provenance.content_hash,
            "filters": list(provenance.filters),
            "recipe": parse_toml(recipe),
            "recipe_toml": recipe,
            "campaign_recipes_toml": {name: own.to_toml() for name, own in provenance.campaign_recipes.items()},
            "overrides": dict(provenance.overrides),
        },
    }


def _resource(dataset: Dataset) -> dict[str, Any]:
    is_csv = dataset.format == "csv"
    fields = [
        {"name": column.name, "type": _FRICTIONLESS_TYPES.get(column.type, column.type), "description": column.meaning}
        | ({"unit": column.unit} if column.unit else {})
        for column in dataset.columns
    ]
    return {
        "name": dataset.name + "-csv" * is_csv,
        "type": "table",
        "description": dataset.description,
        "path": dataset.file_name,
        "format": dataset.format,
        "mediatype": "text/csv" if is_csv else "application/vnd.apache.parquet",
        **(_CSV if is_csv else {}),
        "hash": dataset.file_hash,
        "rows": dataset.rows,
        "schema": {"fields": fields, "missingValues": _MISSING_VALUES},
    }
