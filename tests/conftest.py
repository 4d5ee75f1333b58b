import compileall
import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_configure(config):
    """The tests start hundreds of commands, and much of their time is Python's start."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin
    if not hasattr(config, "workerinput"):  # or else each command compiles anew, under PYTHONDONTWRITEBYTECODE
        for package in ("sfc_ledger", "simulation"):
            compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)


def pytest_collection_finish():
    """The collector need not go through all of the tests and their libraries again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def reference():
    """The folder of independent results. It is not part of the repository."""
    folder = Path(os.environ.get("SFC_REFERENCE", Path(__file__).parents[2] / "shared" / "reference"))
    if not folder.is_dir():
        pytest.skip("the reference data is absent; SFC_REFERENCE names its folder")
    return folder
