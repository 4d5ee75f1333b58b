"""A real PostgreSQL of the tests' own, on loopback, in a temporary folder."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest

PASSWORD = "Tr0ub4dor"


@dataclass
class Database:
    port: int
    name: str
    password: str = PASSWORD

    @property
    def url(self):
        return f"postgresql://admin:{self.password}@127.0.0.1:{self.port}/{self.name}"

    def sql(self, statement):
        import psycopg

        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None


def find_programs():
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda found: float(found.parts[-3]))
    initdb = debian[-1] if debian else shutil.which("initdb")
    if not initdb:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("the PostgreSQL server is not installed (on Debian: apt install postgresql)")
    return Path(initdb).resolve().parent


@pytest.fixture(scope="session")
def server():
    programs = find_programs()
    user = "postgres" if os.getuid() == 0 else None  # the server will not run as root
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="sfc-postgres-") as folder:

        def run(program, *words):
            subprocess.run([programs / program, "-D", "data", *words], cwd=folder, user=user, check=True)

        Path(folder, "password").write_text(PASSWORD)
        for path in [folder, Path(folder, "password")] if user else []:
            shutil.chown(path, user)
        run("initdb", "-U", "admin", "--pwfile=password", "--auth=md5", "-E", "UTF8", "--no-locale", "--no-sync")
        settings = f"-p {port} -h 127.0.0.1 -k '' -c fsync=off -c jit=off -c autovacuum=off"
        run("pg_ctl", "start", "--wait", "-l", "log", "-o", settings)
        try:
            yield Database(port, "postgres")
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture
def database(server, monkeypatch):
    """An empty database. Whatever a URL says or leaves out, connections go to this server's address."""
    for name in [name for name in os.environ if name.startswith("PG")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PGHOSTADDR", "127.0.0.1")
    monkeypatch.setenv("PGPORT", str(server.port))
    name = f"test_{secrets.token_hex(4)}"
    server.sql(f"create database {name}")
    return Database(server.port, name)
