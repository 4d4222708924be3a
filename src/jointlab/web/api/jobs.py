"""Routes that start fits and publications, follow their jobs, and download versions."""

import json
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from starlette.background import BackgroundTask
from starlette.responses import FileResponse

from jointlab import Recipe, analyses, workflows
from jointlab.errors import NotFoundError, UsageError
from jointlab.lab import Lab
from jointlab.service import folder_of, list_versions, parse_recipe, published_file
from jointlab.web.api.bodies import Job, StrictBody, accepted
from jointlab.web.dependencies import Chosen, CurrentLab, CurrentSettings, Id, checked_filters, named_recipe
from jointlab.web.responses import MEDIA_TYPES, Json, Rows, disposition, rows_response, warnings_of

api = APIRouter(tags=["Regenerate and publish"])

_MAX_RECIPE_LENGTH, _MAX_RECIPE_NAME_LENGTH = 20_000, 200


class RecipeBody(StrictBody):
    recipe: str | None = Field(None, description="A recipe's name; by default the current one.")
    recipe_toml: str | None = Field(None, max_length=_MAX_RECIPE_LENGTH, description="Or a recipe's text.")

    def chosen_recipe(self, lab: Lab) -> Recipe | None:
        if self.recipe_toml is None:
            return named_recipe(lab, self.recipe)
        if self.recipe:
            raise UsageError("The recipe is given both by name and as text.", "Give one of them.")
        recipe = parse_recipe(self.recipe_toml, "The recipe")
        if len(recipe.name) > _MAX_RECIPE_NAME_LENGTH:
            raise UsageError("its name is too long.", f"Keep to {_MAX_RECIPE_NAME_LENGTH} characters.", "The recipe")
        return recipe


class Fit(RecipeBody):
    filters: list[str] = Field([], description="Like diameter=12.7. Without any, the recipe becomes the current one.")
    force: bool = Field(False, description="Fit again even what is up to date.")
    dry_run: bool = Field(False, description="Store nothing; the job's outcome says which numbers would move.")
    campaign: str | None = Field(None, description="Make the recipe this campaign's own, and leave the others alone.")
    shared_recipe: bool = Field(False, description="With campaign: let it follow the current recipe again.")

    def for_lab(self, lab: Lab) -> analyses.FitRequest:
        filters, recipe = checked_filters(self.filters), self.chosen_recipe(lab)
        return analyses.FitRequest(
            filters, recipe, self.force, campaign=self.campaign, shared_recipe=self.shared_recipe
        )


@api.post("/fits", status_code=202, response_model=Job)
def fit(request: Request, lab: CurrentLab, body: Fit | None = None) -> Response:
    """Reduce the curves whose results are stale."""
    asked = body or Fit.model_validate({})
    return accepted(request, lab.service.jobs.fit(asked.for_lab(lab), dry_run=asked.dry_run))


@api.post("/fits/impact")
def impact(lab: CurrentLab, body: Fit) -> Response:
    """How many `results` and `acceptances` that fit would touch by changing a recipe, with a `message`."""
    change = analyses.preview_recipe_change(lab.context, body.for_lab(lab))
    counts = {"results": change.results if change else 0, "acceptances": change.acceptances if change else 0}
    return Json({**counts, "message": str(change or "No result changes its recipe.")})


# Clients that were generated from 0.1.0 know the body of a publish by this name.
class WithRecipe(RecipeBody):
    campaign: str | None = Field(None, max_length=1000, description="Only this campaign, in versions of its own.")


OfCampaign = Annotated[str | None, Query(description="The versions of this campaign alone.", max_length=1000)]


@api.post("/datasets", status_code=202, response_model=Job)
def publish(request: Request, lab: CurrentLab, settings: CurrentSettings, body: WithRecipe | None = None) -> Response:
    """Publish a version of the Parquet datasets, after fitting whatever is stale.

    A version holds every specimen, or one campaign. For any other choice, download a /deposit.
    """
    asked = body or WithRecipe.model_validate({})
    return accepted(request, lab.service.jobs.publish(settings.out, asked.chosen_recipe(lab), asked.campaign))


@api.get("/datasets", response_model=Rows)
def datasets(request: Request, settings: CurrentSettings, campaign: OfCampaign = None) -> Response:
    """The published versions, newest first, each with its files."""
    return rows_response(request, list_versions(folder_of(settings.out, campaign)))


@api.get("/datasets/{version}/{file}", response_class=FileResponse)
def dataset_file(settings: CurrentSettings, version: str, file: str, campaign: OfCampaign = None) -> Response:
    """A file of a version, such as latest/results.parquet or v0001/datapackage.json."""
    if (path := published_file(folder_of(settings.out, campaign), version, file)) is None:
        raise NotFoundError(
            f"{version}/{file} has not been published.", "/datasets lists what has; POST to it to publish."
        )
    media_type = MEDIA_TYPES.get(path.suffix[1:], "application/octet-stream")
    return FileResponse(path, media_type=media_type, headers={"content-disposition": disposition(path.name)})


@api.get("/deposit", response_class=FileResponse)
def deposit(
    request: Request,
    lab: CurrentLab,
    chosen: Chosen,
    creator: Annotated[list[str], Query(default_factory=list, max_length=100, description="Repeat it for several.")],
    title: Annotated[str, Query(max_length=1000)] = "",
    license: Annotated[str, Query(max_length=1000, description="Like CC-BY-4.0.")] = "",
) -> Response:
    """The chosen specimens as one zip for a repository or another store. Their results must be up to date."""
    asked = workflows.ExportRequest(chosen.filters, title, creator, license, chosen.recipe, may_fit=False)
    with ExitStack() as stack:
        path = Path(stack.enter_context(TemporaryDirectory(prefix="jointlab-"))) / "deposit.zip"
        workflows.export_deposit(lab.context, path, asked)
        headers = {"content-disposition": disposition(f"{title.strip()[:100] or 'deposit'}.zip")}
        headers["jointlab-warnings"] = json.dumps([warning[:300] for warning in warnings_of(request)[:3]])
        # The folder goes once the file is sent; if the download breaks off, once the response is collected.
        tidy_up = BackgroundTask(stack.pop_all().close)
    return FileResponse(path, media_type="application/zip", headers=headers, background=tidy_up)


@api.get("/jobs", response_model=Rows)
def jobs(request: Request, lab: CurrentLab, limit: Annotated[int, Query(ge=1, le=1000)] = 20) -> Response:
    """The newest fits, previews and publications, without their outcomes."""
    return rows_response(request, lab.service.jobs.newest(limit))


@api.get("/jobs/{id}", response_model=Job)
def job(lab: CurrentLab, id: Id) -> Response:
    """A job's status, progress and outcome."""
    return Json(lab.service.jobs.get(id))


@api.post("/jobs/{id}/cancel", response_model=Job)
def cancel(lab: CurrentLab, id: Id) -> Response:
    """Stop a job after its present batch. What it has finished stays stored."""
    return Json(lab.service.jobs.cancel(id))
