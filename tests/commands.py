"""Run the installed commands, and programs under a real mpiexec, as a user would."""

import subprocess
import sys
import sysconfig
from pathlib import Path

SCRIPTS = Path(sysconfig.get_path("scripts"))


def run(command, *arguments, timeout=240, **options):
    words = [str(SCRIPTS / command), *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, timeout=timeout, **options)


def mpiexec(ranks, *python_arguments, **options):
    return run("mpiexec", "-n", ranks, sys.executable, *python_arguments, **options)
