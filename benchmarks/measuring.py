"""Measure whole processes. This module imports nothing heavy, since a child's peak memory starts from its parent's."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parent
SCRIPTS = Path(sysconfig.get_path("scripts"))
FOLDER = "{folder}"  # in a command, stands for a new empty folder


@dataclass(frozen=True)
class Result:
    seconds: float
    megabytes: float  # the peak resident memory of the largest process
    cpu_seconds: float  # of all threads and processes, in the program and in the system
    printed: str = ""

    @property
    def number(self) -> float:
        return float(self.printed.split()[-1])

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


@dataclass(frozen=True)
class Command:
    words: Sequence[object]
    one_core: bool = False
    source: Path | None = None  # another checkout of the library

    def run(self) -> Result:
        with (
            tempfile.TemporaryDirectory() as folder,
            tempfile.TemporaryFile("w+") as out,
            tempfile.TemporaryFile("w+") as log,
        ):
            words = [str(word).replace(FOLDER, folder) for word in self.words]
            start = time.perf_counter()
            process = subprocess.Popen(
                words,
                stdout=out,
                stderr=log,
                cwd=self.source,
                env=os.environ | ({"PYTHONPATH": str(self.source)} if self.source else {}),
                preexec_fn=_hold if self.one_core else None,
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
            out.seek(0)
            log.seek(0)
            if process.returncode:
                sys.exit(f"{' '.join(words)} failed:\n{out.read()}{log.read()}")
            return Result(seconds, usage.ru_maxrss * 1024 / 1e6, usage.ru_utime + usage.ru_stime, out.read())


def _hold() -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def script(name: str, *arguments: object, python: object = sys.executable, one_core: bool = False) -> Command:
    return Command([python, HERE / f"{name}.py", *arguments], one_core)


def rounds(repeats: int, *commands: Command) -> list[tuple[Result, ...]]:
    """Each command's results. The commands take turns, so that a change in the machine's speed hits all alike."""
    return list(zip(*([command.run() for command in commands] for _ in range(repeats)), strict=True))


def medians(repeats: int, *commands: Command) -> list[Result]:
    return [
        Result(
            seconds=median(one.seconds for one in results),
            megabytes=median(one.megabytes for one in results),
            cpu_seconds=median(one.cpu_seconds for one in results),
        )
        for results in rounds(repeats, *commands)
    ]


def printed_medians(repeats: int, *commands: Command) -> list[float]:
    return [median(one.number for one in results) for results in rounds(repeats, *commands)]
