"""The service on loopback, on SQLite and on PostgreSQL: `python -m benchmarks.service`. All curves are generated.

It fills a store, and at once times the pages on the quiet server. It times them again while a fit runs and eight
clients upload. The PostgreSQL server is its own, with the default settings. It exits with 1 if a request fails or an
upload is lost.
"""

import argparse
import io
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path

import httpx
import numpy as np

from jointlab import Lab
from tests.store.postgres import NOT_INSTALLED, running_server, server_programs

API = "/api/v1"
DATABASES = ("SQLite", "PostgreSQL")
DIAMETERS = (8, 10, 12, 16, 20)
UPLOADERS, READERS, FILES_AN_UPLOAD = 8, 2, 4
#: How often each page is asked for on the quiet server, and at least how often on the busy one.
TURNS = 20
_FILTER = "filter=diameter={diameter}&filter=load_angle={angle}"
PAGES = {
    "Filtered list, 50 rows": f"/specimens?{_FILTER}&sort=-yield_load",
    "API, 100 full rows": f"{API}/specimens?{_FILTER}&sort=-yield_load",
    "A specimen's page": "/specimens/{id}",
    "Its curve": API + "/specimens/{id}/curve",
    "Review queue": f"{API}/review-queue",
    "Review page, 60 thumbnails": "/review",
    "Summary of 50 configurations": f"/configurations?{_FILTER}",
    "Regression on a tenth of them": f"{API}/regression?{_FILTER}&result=peak_load&on=stiffness",
    "Million-point curve": API + "/specimens/{long_id}/curve",
}
UPLOAD = f"Upload and fit of {FILES_AN_UPLOAD} logs"
#: The fit's results are new, and all are written. With a filter, the pages stay on the current recipe.
FIT = {"filters": ["campaign=generated"], "recipe": "en-26891", "force": True}


def generated_log(seed: int, points: int = 200) -> bytes:
    random = np.random.default_rng(seed)
    disp = np.linspace(0, 15, points)
    load = random.uniform(8e3, 3e4) * np.tanh(disp / 2) + 150 * disp + random.normal(0, 20, points)
    text = io.BytesIO()
    np.savetxt(text, np.column_stack((disp, load)), "%.5f,%.2f", header="Displacement (mm),Force (N)", comments="")
    return text.getvalue()


def write_logs(folder: Path, specimens: int) -> Path:
    folder.mkdir()
    sheet = ["specimen,configuration,diameter [mm],load_angle [deg],operator"]
    for at in range(specimens):
        (folder / f"S{at}.csv").write_bytes(generated_log(at))
        sheet.append(f"S{at},C{at // 10},{DIAMETERS[at // 10 % 5]},{90 * (at // 10 % 2)},shift {at % 3}")
    (folder / "specimens.csv").write_text("\n".join(sheet))
    return folder


@contextmanager
def empty_store(database: str, folder: Path) -> Iterator[str]:
    if database == "SQLite":
        yield str(folder / "jointlab.db")
    else:
        with running_server(server_programs(), settings=()) as postgres:
            yield postgres.new_database()


@contextmanager
def server(db: str, folder: Path) -> Iterator[httpx.Client]:
    command = [sys.executable, "-m", "jointlab", "serve", "--port", "0", "--db", db]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = re.search(r"http://\S+", process.stderr.readline())[0]
            threading.Thread(target=lambda: sys.stderr.writelines(process.stderr), daemon=True).start()
            with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
                yield client
        finally:
            process.terminate()
            process.wait()


class Load:
    """The requests to one server, and their times in ms by (request, "quiet" or "busy")."""

    def __init__(self, client: httpx.Client, specimens: int) -> None:
        self.client, self.specimens = client, specimens
        self.times: dict[tuple[str, str], list[float]] = defaultdict(list)
        self.failures: list[str] = []
        self.sent: dict[str, bytes] = {}
        self.fits: list[str] = []
        long = {"files": ("long.csv", generated_log(0, 1_000_000))}
        stored = client.post(f"{API}/uploads", files=long, data={"campaign": "long", "set": "diameter=11"})
        self.long_id = stored.raise_for_status().json()["items"][0]["id"]

    def request(self, name: str, state: str, method: str, path: str, **body: object) -> None:
        start = time.perf_counter()
        try:
            self.client.request(method, path, **body).raise_for_status()
        except httpx.HTTPError as error:
            self.failures.append(f"{method} {path}: {error!r}")
        else:
            self.times[name, state].append(1000 * (time.perf_counter() - start))

    def read_pages(self, state: str, turn: int) -> None:
        values = {"diameter": DIAMETERS[turn % 5], "angle": 90 * (turn % 2), "id": 1 + 397 * turn % self.specimens}
        for name, path in PAGES.items():
            self.request(name, state, "GET", path.format(**values, long_id=self.long_id))

    def upload(self, state: str, client: int, turn: int) -> None:
        logs = {
            f"U{client}-{turn}-{at}": generated_log(10**6 * (1 + client) + FILES_AN_UPLOAD * turn + at, 2000)
            for at in range(FILES_AN_UPLOAD)
        }
        self.sent |= logs
        files = [("files", (f"{name}.csv", data)) for name, data in logs.items()]
        self.request(UPLOAD, state, "POST", f"{API}/uploads", files=files, data={"set": "diameter=14"})

    def fit(self) -> None:
        job = self.client.post(f"{API}/fits", json=FIT).raise_for_status().json()
        while job["status"] in ("queued", "running"):
            time.sleep(0.2)
            job = self.client.get(f"{API}/jobs/{job['id']}").raise_for_status().json()
        self.fits.append(job["status"])

    def quiet(self) -> None:
        for turn in range(TURNS):
            self.read_pages("quiet", turn)
        for turn in range(TURNS):
            self.upload("quiet", UPLOADERS, turn)

    def busy(self) -> None:
        """One fit follows another, and the clients go on uploading, until every page has had its turns."""
        ended = threading.Event()

        def repeat(step) -> None:
            for turn in count():
                step(turn)
                if ended.is_set():
                    return

        with ThreadPoolExecutor(1 + UPLOADERS) as writers, ThreadPoolExecutor(READERS) as readers:
            writing = [writers.submit(repeat, lambda _: self.fit())]
            writing += [writers.submit(repeat, partial(self.upload, "busy", client)) for client in range(UPLOADERS)]
            try:
                list(readers.map(partial(self.read_pages, "busy"), range(TURNS)))
            finally:
                ended.set()
        for writer in writing:
            writer.result()

    def intact_uploads(self) -> int:
        """How many are there, byte for byte, with a yield load that is up to date."""
        fitted = {"filter": ["campaign=uploads", "stale=false", "yield_load=*"], "columns": "id,specimen"}
        items = self.client.get(f"{API}/specimens", params=fitted | {"limit": 10_000}).json()["items"]
        stored = {item["specimen"]: self.client.get(f"{API}/specimens/{item['id']}/original").content for item in items}
        return sum(stored.get(name) == data for name, data in self.sent.items())


def measure(database: str, logs: Path, specimens: int) -> tuple[Load, bool]:
    """Also gives whether nothing failed and nothing was lost."""
    with empty_store(database, logs.parent) as db:
        start = time.perf_counter()
        with Lab(db) as lab:
            lab.ingest(logs)
            lab.fit()
        filled_s = time.perf_counter() - start
        with server(db, logs.parent) as client:
            load = Load(client, specimens)
            load.quiet()
            load.busy()
            intact = load.intact_uploads()
    for failure in load.failures:
        print(failure, file=sys.stderr)
    answered, done = sum(map(len, load.times.values())), load.fits.count("done")
    print(
        f"{database}: filled in {filled_s:.0f} s. {len(load.failures)} of {answered + len(load.failures)} requests "
        f"failed, {done} of {len(load.fits)} fits ended well, and {intact} of {len(load.sent)} uploaded logs are "
        "stored and fitted.",
        flush=True,
    )
    return load, not load.failures and done == len(load.fits) and intact == len(load.sent)


def print_table(loads: dict[str, Load]) -> None:
    def cell(times: list[float]) -> str:
        return f"{np.median(times):,.0f} ({np.percentile(times, 95):,.0f})" if times else "failed"

    columns = [(database, state) for state in ("quiet", "busy") for database in loads]
    print(f"\n| median (95%), ms | {' | '.join(map(', '.join, columns))} |\n|---|{'--:|' * len(columns)}")
    for name in (*PAGES, UPLOAD):
        print(f"| {name} | {' | '.join(cell(loads[database].times[name, state]) for database, state in columns)} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--specimens", type=int, default=10_000)
    parser.add_argument("--only", choices=DATABASES)
    asked = parser.parse_args()
    databases = [asked.only] if asked.only else DATABASES
    if "PostgreSQL" in databases and server_programs() is None:
        parser.error(f"{NOT_INSTALLED}. Or give --only SQLite.")
    print(f"{asked.specimens:,} specimens, {os.cpu_count()} cores", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        logs = write_logs(Path(folder, "generated"), asked.specimens)
        measured = {database: measure(database, logs, asked.specimens) for database in databases}
    print_table({database: load for database, (load, _) in measured.items()})
    return 0 if all(is_sound for _, is_sound in measured.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
