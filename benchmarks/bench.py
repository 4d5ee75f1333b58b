"""What the groups of benchmarks share: the peers, the baseline, and a full run to read."""

import shutil
import subprocess
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from measuring import FOLDER, HERE, SCRIPTS, Command

PEERS = ["abcFinance==0.1.1", "sfctools==1.1.9.4", "pysolve3==0.1.5"]
RELEASES = {"0.1.0": "58d61cb", "0.2.0": "6baee0e"}  # and their commits
Line = tuple[str, str]  # the work, and what was measured


def simulate(experiment: str, *options: object, out: object = FOLDER, one_core: bool = False) -> Command:
    return Command([sys.executable, "-m", "simulation", "run", experiment, "--out", out, *options], one_core)


def sfc_ledger(*words: object, one_core: bool = False) -> Command:
    return Command([SCRIPTS / "sfc-ledger", *words], one_core)


def megabytes_in(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


@dataclass
class Bench:
    repeats: int
    scratch: Path
    peers: Path | None

    @cached_property
    def full_run(self) -> Path:
        simulate("pro-industry", out=self.scratch / "full").run()
        return self.scratch / "full"

    @cached_property
    def peers_python(self) -> Path:
        folder = self.peers or self.scratch / "peers"
        if not folder.exists():
            subprocess.run([sys.executable, "-m", "venv", folder], check=True)
            subprocess.run([folder / "bin" / "pip", "install", "--quiet", *PEERS], check=True, stdout=sys.stderr)
        return folder / "bin" / "python"

    def _checkout(self, release: str) -> Path:
        folder = self.scratch / f"release-{release}"
        if not folder.exists():
            subprocess.run(["git", "clone", "--quiet", "--no-checkout", HERE.parent, folder], check=True)
            subprocess.run(["git", "-C", folder, "checkout", "--quiet", RELEASES[release]], check=True)
            subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        return folder

    def before(self, command: Command, release: str = "0.1.0") -> Command:
        """The same command, on the code of an earlier release."""
        return replace(command, source=self._checkout(release))

    def uncompiled(self, command: Command) -> Command:
        """The same command, as it runs where the library was installed without a compiler."""
        folder = self.scratch / "uncompiled"
        if not folder.exists():
            for part in ("sfc_ledger", "simulation", "schemas"):
                shutil.copytree(HERE.parent / part, folder / part, ignore=shutil.ignore_patterns("*.so"))
        return replace(command, source=folder)
