"""Check an installed sfc-ledger: it uses the expected posting loop, and books a small economy that passes its audit.

Usage: python installed.py compiled|uncompiled      It prints the run's digest, which is the same with either loop.
"""

import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

WORDS_OF_VERSION = {"compiled": "(compiled)", "uncompiled": "(plain Python"}


def output_of(command, *arguments):
    words = [Path(sysconfig.get_path("scripts"), command), *arguments]
    done = subprocess.run(words, capture_output=True, text=True, encoding="utf-8")
    if done.returncode:
        sys.exit(f"{command} {' '.join(arguments)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout.strip()


(expected,) = sys.argv[1:]
version = output_of("sfc-ledger", "--version")
if WORDS_OF_VERSION[expected] not in version:
    sys.exit(f"The posting loop should be {expected}, but sfc-ledger --version says: {version}")

with tempfile.TemporaryDirectory() as folder:
    output_of("sfc-sim", "run", "market", "--firms", "200", "--months", "6", "--out", folder)
    output_of("sfc-ledger", "audit", folder)
    print(output_of("sfc-ledger", "digest", folder))
