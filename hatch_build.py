"""Compiles each module that has a `.pxd` file beside it. Where that fails, the package is built as plain Python.

`python hatch_build.py` compiles them in a checkout, and `python hatch_build.py --remove` goes back to plain Python.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
SETTING = "SFC_LEDGER_COMPILE"  # "never" skips the compiler, and with "always" its failure fails the build
RUNTIME = "sfc_ledger._ledger._cython_runtime"  # Cython's own code, compiled once and not into each module

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are for readers and mypy, and the C types are in the .pxd
    "boundscheck": False,  # every id is checked before it is used as an index
    "wraparound": False,
    "initializedcheck": False,
}


def sources() -> list[Path]:
    return [file.relative_to(ROOT).with_suffix(".py") for file in sorted(ROOT.glob("sfc_ledger/**/*.pxd"))]


def compile_modules(scratch: Path) -> dict[Path, Path]:
    """For each compiled file, its place in the package. They share C types, so one failure fails them all."""
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension

    flags = [] if os.name == "nt" else ["-O2", "-g0"]
    modules = [
        Extension(".".join(source.with_suffix("").parts), [str(source)], extra_compile_args=flags)
        for source in sources()
    ]
    modules.append(Extension(RUNTIME, [], extra_compile_args=flags))
    modules = cythonize(
        modules,
        build_dir=str(scratch / "c"),
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=RUNTIME,
        quiet=True,
    )
    command = Distribution({"ext_modules": modules}).get_command_obj("build_ext")
    command.build_lib, command.build_temp = str(scratch / "lib"), str(scratch / "objects")
    command.parallel = os.cpu_count()
    command.ensure_finalized()
    command.run()
    return {Path(file): Path(file).relative_to(command.build_lib) for file in command.get_outputs()}


def remove_from_checkout() -> None:
    for suffix in ("so", "pyd", "compiled"):
        for file in ROOT.glob(f"sfc_ledger/**/*.{suffix}"):
            file.unlink()


def put_in_checkout(compiled: dict[Path, Path]) -> None:
    remove_from_checkout()
    for file, place in compiled.items():
        shutil.copy(file, ROOT / place)
    for source in sources() if compiled else ():  # by these copies, the package notices a later edit
        for file in (ROOT / source, ROOT / source.with_suffix(".pxd")):
            shutil.copy(file, f"{file}.compiled")


class CompilingHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        compiled = self._compile_if_possible()
        if version == "editable":
            put_in_checkout(compiled)
        elif compiled:
            build_data["force_include"] |= {str(file): place.as_posix() for file, place in compiled.items()}
            build_data |= {"pure_python": False, "infer_tag": True}

    def _compile_if_possible(self) -> dict[Path, Path]:
        if os.environ.get(SETTING) == "never":
            return {}
        try:
            return compile_modules(Path(self._scratch.name))
        except (Exception, SystemExit) as error:  # compilers and their absence fail in many ways
            if os.environ.get(SETTING) == "always":
                raise
            self.app.display_warning(f"sfc-ledger is built without its compiled modules, so it posts slower: {error}")
            return {}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


if __name__ == "__main__":
    os.chdir(ROOT)
    if sys.argv[1:] == ["--remove"]:
        remove_from_checkout()
    else:
        with tempfile.TemporaryDirectory() as folder:
            put_in_checkout(compile_modules(Path(folder)))
