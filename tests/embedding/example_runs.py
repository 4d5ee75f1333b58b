"""Run an example as its reader would, or import it."""

import importlib.util
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def script(name):
    return EXAMPLES / name / f"model_{name}.py"


def run_script(name, *arguments):
    """What the example prints."""
    command = [sys.executable, script(name), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=240)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def load(name):
    spec = importlib.util.spec_from_file_location(f"model_{name}", script(name))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
