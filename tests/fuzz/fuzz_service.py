"""Schemathesis over every route and page, on both databases: `make fuzz`.

No answer may be a server error or break the OpenAPI, and no job may crash. A request made from the schema alone
nearly always ends at 404 or 422, so most start from a good one in `requests.toml`, and change a few of its values.
JOINTLAB_FUZZ_EXAMPLES multiplies the requests, and JOINTLAB_FUZZ_SEED chooses others.
"""

import os
import re
import shutil
import time
import tomllib
import traceback
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random
from unittest.mock import patch

import hypothesis
import pytest
import requests
import schemathesis
from fastapi import FastAPI
from hypothesis import strategies as st
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from jointlab import Lab
from jointlab.simulation.models import SIMULATION_MODELS
from jointlab.simulation.models.splice import MODEL
from jointlab.web.app import create_app, routers
from jointlab.web.settings import Settings
from tests.analyses.fatigue.cases import add_paths, pairs, write_paths, write_sheet
from tests.campaign import SHEET, write_campaign, write_log
from tests.conftest import ROOT
from tests.simulation import joints
from tests.web.serving import API, serving
from tests.web.test_review import image
from tests.workflows import test_simulate_splice as splices

EXAMPLES = int(os.environ.get("JOINTLAB_FUZZ_EXAMPLES", 1))
SEED = os.environ.get("JOINTLAB_FUZZ_SEED", "1")
KNOWN = tomllib.loads(Path(__file__).with_name("requests.toml").read_text("utf-8"))
CONFORMANCE = [checks.status_code_conformance, checks.content_type_conformance, checks.response_schema_conformance]
#: How many changed requests follow each that Schemathesis makes.
VARIANTS = 7
#: A job that takes longer is cancelled.
JOB_S = 1


def with_pages():
    """The OpenAPI as it would be if it described the pages too."""
    app = FastAPI()
    for prefix, router in routers():
        app.include_router(router, prefix=prefix)
    return app.openapi()


DESCRIBED = with_pages()
ROUTES = [f"{method.upper()} {path}" for path, methods in DESCRIBED["paths"].items() for method in methods]


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    """A folder with a backup of some of everything that a store can hold, its datasets, and files to send."""
    folder = tmp_path_factory.mktemp("prepared")
    coarse = replace(MODEL, read=lambda joint: replace(MODEL.read(joint), refinement=0))
    with Lab(folder / "store.db") as lab, patch.dict(SIMULATION_MODELS, splice=coarse):
        lab.ingest(write_campaign(folder / "timber"))
        joints.ingest(lab, folder, plate={"peak_load": 12_000})
        lab.service.jobs.simulate(["specimen=plate"], None, ["specimen=plate"], [], None)
        assert lab.service.runner(own_process=False).run_next("work")
        splices.ingest(lab, folder, splice=splices.ONE_BOLT)
        assert lab.simulate("specimen=splice", workers=1).problem.isna().all()
        lab.remove(7)  # or every simulation of the whole store would wait for CalculiX
        add_paths(lab, folder)
        lab.ingest(ROOT / "sample_data")
        header = "stress range [MPa],cycles,configuration,material,diameter [mm]"
        lives = [(*life, "lap", "S355", 20) for life in pairs()]
        lab.ingest(write_sheet(folder / "steel" / "lives.csv", header, lives))
        lab.override(2, window="2kN..8kN", reason="a toe")
        lab.fit()
        lab.accept(3)
        lab.attach(1, ("split.jpg", image()))
        lab.publish(folder / "datasets")
        lab.backup(folder / "backup.db")
    files = {"C-1.csv": write_log(folder / "C-1.csv").read_bytes(), "open.csv": write_paths(folder)[0].read_bytes()}
    return folder, files | {"specimens.csv": SHEET.encode(), "split.jpg": image(), "empty.csv": b""}


@pytest.fixture
def address(lab, prepared, tmp_path):
    lab.restore(prepared[0] / "backup.db")
    out = shutil.copytree(prepared[0] / "datasets", tmp_path / "datasets", symlinks=True)
    with serving(create_app(lab, Settings(out=out, jobs_in_process=False))) as listening:
        yield listening


def places_of(route):
    """Where each of a route's parameters goes: path, query, or the body's media type."""
    method, path = route.split()
    operation = DESCRIBED["paths"][path][method.lower()]
    places = {one["name"]: one["in"] for one in operation.get("parameters", ())}
    for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
        body = content["schema"].get("anyOf", [content["schema"]])[0]
        body = DESCRIBED["components"]["schemas"][body["$ref"].rpartition("/")[2]] if "$ref" in body else body
        places |= dict.fromkeys(body["properties"], media_type)
    return places


def spoiled(value, random):
    """With one of its numbers at an extreme, or with odd text in it."""
    if isinstance(value, dict) and value:
        name = random.choice(list(value))
        return value | random.choice([{name: spoiled(value[name], random)}, {spoiled(name, random): value[name]}])
    if isinstance(value, list) and value:
        return [*value[: random.randrange(len(value) + 1)], spoiled(value[-1], random)]
    if not isinstance(value, str):
        return random.choice([*KNOWN["extremes"], 2**63, -(2**63) - 1, 10**400])
    if (numbers := list(re.finditer(r"\d+(\.\d+)?", value))) and random.random() < 0.7:
        number = random.choice(numbers)
        return f"{value[: number.start()]}{random.choice(KNOWN['extremes'])}{value[number.end() :]}"
    at = random.choice([0, len(value), random.randint(0, len(value))])
    return value[:at] + random.choice([*KNOWN["oddities"], "x" * 3000]) + value[at:]


def varied(start, places, generated, random):
    """The values of `start`, with one or two changed: to a usual one, a spoiled one, or Schemathesis's."""
    made = {**(generated.query or {}), **(generated.body if isinstance(generated.body, dict) else {})}
    values = dict(start)
    for _ in range(random.choice([1, 1, 2])):
        name = random.choice(list(random.choice([places, start]) or places))
        usual = [*KNOWN["values"].get(name, ()), *([start[name]] if name in start else ())]
        if name in made and (not usual or random.random() < 0.2):
            values[name] = made[name]
        elif usual:
            value = random.choice(usual)
            values[name] = spoiled(value, random) if random.random() < (0.8 if name in start else 0.4) else value
    return values


def case_of(operation, values, places, files):
    parts = {place: {} for place in ("path", "query", *places.values())}
    for name, value in values.items():
        parts[places[name]][name] = value
    path = {name: requests.utils.quote(str(value), safe="") for name, value in parts.pop("path").items()}
    case = operation.Case(path_parameters=path, query=parts.pop("query"))
    if (form := parts.get("multipart/form-data")) is None:
        return case, {"json": parts["application/json"]} if parts else {}
    sent = []
    for name, value in form.items():
        for one in value if isinstance(value, list) else [value]:
            is_file = name in ("file", "files")
            sent.append((name, (str(one), files.get(str(one), files["C-1.csv"])) if is_file else (None, str(one))))
    return case, {"files": sent}


@pytest.mark.parametrize("route", ROUTES)
def test_route(route, address, db, prepared, caplog):
    method, path = route.split()
    places, files = places_of(route), prepared[1]
    starts = KNOWN["starts"].get(route.replace(API, ""), [{}])
    starts = [({"id": 1} if "id" in places else {}) | start for start in starts]
    statuses, faults = Counter(), {}
    session = requests.Session()
    session.trust_env = False
    in_api = path in (published := session.get(f"{address}/openapi.json").json())["paths"]
    operation = schemathesis.openapi.from_dict(published if in_api else DESCRIBED)[path][method]
    modes = schemathesis.GenerationMode if places else [schemathesis.GenerationMode.POSITIVE]

    def wait_for(job):
        deadline = time.monotonic() + JOB_S
        while session.get(job).json()["status"] in ("queued", "running"):
            if time.monotonic() > deadline:
                session.post(f"{job}/cancel")
            time.sleep(0.02)

    def send(case, body):
        if "/drafts/{id}" in path:
            draft = session.post(f"{address}{API}/drafts", files={"files": ("C-1.csv", files["C-1.csv"])})
            case.path_parameters = {"id": draft.json()["id"]}
        caplog.clear()
        answer = case.call(base_url=address, session=session, timeout=60, allow_redirects=False, **body)
        statuses[answer.status_code] += 1
        if answer.status_code == 202:
            wait_for(address + answer.headers["location"][0])
        found = [record for record in caplog.records if record.levelname == "ERROR"]
        found = [
            "".join(traceback.format_exception(one.exc_info[1], limit=-3)) if one.exc_info else one.getMessage()
            for one in found
        ]
        if answer.status_code >= 500:
            found = found or [answer.text]
        elif in_api:
            try:
                case.validate_response(answer, checks=CONFORMANCE)
            except FailureGroup as breaches:
                found += [f"{one.title}: {one.message}" for one in breaches.exceptions]
        for fault in found:
            faults.setdefault(fault[:300], f"{answer.request.url[:500]} {str(answer.request.body)[:500]}\n{fault}")
        return answer

    random = Random(f"{SEED} {route} {db.startswith('postgresql')}")

    @hypothesis.seed(random.getrandbits(64))
    @hypothesis.settings(
        max_examples=EXAMPLES * len(places) + 1, derandomize=False, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(st.one_of(*map(operation.as_strategy, modes)))
    def explore(generated):
        send(generated, {})
        for _ in range(VARIANTS if places else 0):
            values = varied(random.choice(starts), places, generated, random)
            # What was taken is a start for others, and so leads further in. Large figures would only be slow.
            if send(*case_of(operation, values, places, files)).status_code < 400 and "dpi" not in values:
                starts.append(values)

    with closing(session):
        for start in starts:
            answer = send(*case_of(operation, start, places, files))
            assert answer.status_code < 400, f"requests.toml needs a good request here: {start} gave {answer.text}"
        explore()
    print(dict(statuses))
    if faults:
        pytest.fail("\n\n".join(faults.values()), pytrace=False)
