"""Run an example as its reader would, or import it."""

import importlib.util
import runpy
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from unittest.mock import patch

EXAMPLES = Path(__file__).parents[2] / "examples"


def script(name):
    return EXAMPLES / name / f"model_{name}.py"


def run_script(name, *arguments):
    """What the example prints. It runs in this process, which has imported pandas and DuckDB already."""
    with patch("sys.argv", [name, *map(str, arguments)]), redirect_stdout(StringIO()) as output:
        runpy.run_path(str(script(name)), run_name="__main__")
    return output.getvalue()


def load(name):
    spec = importlib.util.spec_from_file_location(f"model_{name}", script(name))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
