"""What each kind of job does. Each can be run again from the start, and gives its outcome with a `message`."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from jointlab import workflows
from jointlab.analyses.diff import preview_fit
from jointlab.context import Context
from jointlab.fitting.refit import FitRequest, fit
from jointlab.reading import Limits
from jointlab.reduction import parse_recipe
from jointlab.service import uploading
from jointlab.service.drafts import Draft
from jointlab.tables.table import Row
from jointlab.wording import counted
from jointlab.workflows.publish.workflow import publish_version

Request = Mapping[str, Any]

#: A preview keeps this many single changes, beside the overview of all.
CHANGES_KEPT = 500
#: The changes that an engineer looks at first.
_MAIN_RESULTS = ("yield_load_N", "peak_load_N", "stiffness_N_per_mm")


def _fit_request(request: Request) -> FitRequest:
    recipe = parse_recipe(request["toml"], "The job's recipe") if "toml" in request else None
    owner = {name: request[name] for name in ("campaign", "shared_recipe") if name in request}
    return FitRequest(request["filters"], recipe, request.get("force", False), **owner)


def _fit(context: Context, request: Request) -> Row:
    report = fit(context, _fit_request(request))
    return asdict(report) | {"message": str(report)}


def _preview(context: Context, request: Request) -> Row:
    differences = preview_fit(context, _fit_request(request))
    change = differences.recipe_change
    changes = differences.table()
    moved = len({(row["campaign"], row["specimen"]) for row in changes.rows})

    def importance(row: Row) -> tuple[bool, bool, float]:
        comes_or_goes = (row["before"] is None) != (row["after"] is None)
        return row["result"] not in _MAIN_RESULTS, not comes_or_goes, -abs(row["change_pct"] or 0.0)

    return {
        "message": f"{counted(moved, 'specimen')} would change." if moved else "No number would move.",
        "recipe_change": change and change._asdict() | {"message": str(change)},
        "overview": differences.overview().rows,
        "changes": sorted(changes.rows, key=importance)[:CHANGES_KEPT],
        "total": len(changes.rows),
    }


def _publish(context: Context, request: Request) -> Row:
    asked = _fit_request(request)
    done = publish_version(context, Path(request["out"]), asked.filters, asked.recipe)
    what = counted(done.specimens, "specimen")
    message = (
        f"Published {what} as {done.version}." if done.new else f"No new version: {done.version} holds the {what}."
    )
    return {"message": message, "version": done.version, "new": done.new, "specimens": done.specimens}


def _simulate(context: Context, request: Request) -> Row:
    asked = workflows.simulate_request(
        request["filters"], request["model"], request["calibrate"], request["sweep"], at=request["at"]
    )
    return workflows.simulate_specimens(context, asked).outcome()


def _upload(context: Context, request: Request) -> Row:
    folder = Path(request["draft"])
    draft = Draft.find(folder.parent, folder.name)
    options = uploading.UploadOptions(**request["options"])
    return uploading.store(context, options.request(draft.files, Limits(**request["limits"])))


TASKS: dict[str, Callable[[Context, Request], Row]] = {
    "fit": _fit,
    "preview": _preview,
    "publish": _publish,
    "simulate": _simulate,
    "upload": _upload,
}


def tidy_up(request: Request) -> None:
    """Once the job is on record as done."""
    if "draft" in request:
        Draft(Path(request["draft"])).discard()
