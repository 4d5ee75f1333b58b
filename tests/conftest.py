import os
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import sfc_ledger

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """Python prefers a compiled module to its source, so an old one would be tested in place of an edit."""
    package = Path(sfc_ledger.__file__).parent
    for declarations in package.rglob("*.pxd"):
        edited = max(declarations.stat().st_mtime, declarations.with_suffix(".py").stat().st_mtime)
        for suffix in EXTENSION_SUFFIXES:
            compiled = declarations.with_suffix(suffix)
            if compiled.exists() and compiled.stat().st_mtime < edited:
                pytest.exit(f"{compiled.name} is older than its source. Run: python hatch_build.py", returncode=4)


@pytest.fixture(scope="session")
def reference():
    """The folder of independent results. It is not part of the repository."""
    folder = Path(os.environ.get("SFC_REFERENCE", Path(__file__).parents[2] / "shared" / "reference"))
    if not folder.is_dir():
        pytest.skip("the reference data is absent; SFC_REFERENCE names its folder")
    return folder
