"""Schemathesis sends what the OpenAPI allows and what it forbids. No answer may be a server error."""

import os
import subprocess
import sys

#: For each operation. `make fuzz` searches deeply.
EXAMPLES = 2
#: A random id would only ever find 404.
CONFIG = 'request-timeout = 120\n[parameters]\n"path.id" = 1\n'


def test_no_request_gives_a_server_error(sqlite_lab, campaign, live, tmp_path):
    sqlite_lab.ingest(campaign)
    sqlite_lab.fit()
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    options = f"--checks not_a_server_error --phases fuzzing --max-examples {EXAMPLES} --seed 1 --no-shrink"
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    run = subprocess.run(
        [*command, f"{live}/api/v1/openapi.json", *options.split(), "--suppress-health-check", "all"],
        cwd=tmp_path,
        env=os.environ | {"NO_PROXY": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_media_type_of_each_format_is_described(client):
    paths = client.get("/openapi.json").json()["paths"]
    tables, figures = (paths[f"/api/v1/{path}"]["get"]["responses"]["200"] for path in ("flags", "comparisons/figure"))
    assert list(tables["content"]) == ["application/json"]
    assert list(figures["content"]) == ["image/png", "image/svg+xml", "application/pdf"]
    sent = client.get("/api/v1/specimens?format=csv").headers["content-type"].partition(";")[0]
    assert sent in paths["/api/v1/specimens"]["get"]["responses"]["200"]["content"]


def test_every_refusal_is_described_as_json(client):
    operations = [one for path in client.get("/openapi.json").json()["paths"].values() for one in path.values()]
    assert {media_type for one in operations for media_type in one["responses"]["4XX"]["content"]} == {
        "application/json"
    }
