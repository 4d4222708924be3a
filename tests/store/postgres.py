"""A real PostgreSQL server, from the programs installed on the machine, for a test run or a benchmark."""

import os
import pwd
import shutil
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import psycopg

NOT_INSTALLED = "PostgreSQL's server is not installed (put pg_ctl on PATH, or install Debian's postgresql)"
#: The server itself is never killed, and flushing a database for each test takes most of a minute.
FOR_TESTS = ("fsync=off",)


def server_programs():
    """The folder of initdb and pg_ctl, or None. Debian keeps them off PATH."""
    found = shutil.which("pg_ctl") or max(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"), default=None)
    return Path(found).resolve().parent if found else None


def _server_account():
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


@contextmanager
def running_server(programs, settings=FOR_TESTS):
    """Listens on a socket in its own private folder, and on no port."""
    account = _server_account()
    # Not under pytest's own folder, which the server's account cannot enter.
    with tempfile.TemporaryDirectory(prefix="jointlab-pg-") as folder:
        log = Path(folder, "server.log")

        def run(program, *arguments):
            command = [programs / program, "--pgdata=data", *arguments]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **account)
            if done.returncode:
                raise RuntimeError(f"{program} failed: {done.stderr}{log.read_text() if log.exists() else ''}")

        if account:
            os.chown(folder, account["user"], account["group"])
        run("initdb", "--username=postgres", "--auth=trust", "--locale=C.UTF-8", "--no-sync")
        options = " ".join(f"-c {one}" for one in ("listen_addresses=", f"unix_socket_directories={folder}", *settings))
        run("pg_ctl", "start", f"--log={log}", f"--options={options}")
        try:
            yield PostgresServer(folder)
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


class PostgresServer:
    def __init__(self, folder):
        self._folder = folder
        self._names = []

    def _url(self, database):
        return f"postgresql://postgres:@/{database}?host={self._folder}"

    def execute(self, statement, *values):
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(statement, values or None)

    def new_database(self):
        """The URL of a new, empty database."""
        name = f"test_{uuid.uuid4().hex}"
        self.execute(f"CREATE DATABASE {name}")
        self._names.append(name)
        return self._url(name)

    def drop_databases(self):
        """Files that have not reached the disk yet are much quicker to delete."""
        while self._names:
            self.execute(f"DROP DATABASE {self._names.pop()} WITH (FORCE)")
