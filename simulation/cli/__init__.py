"""The `sfc-sim` command. Each subcommand is a module of this package."""

import os
from collections.abc import Sequence

from sfc_ledger.commands import Program

PROGRAM = Program(
    name="sfc-sim",
    description="Run the economy of Birner, Mazzoli, Priori and Terna (2024), in which production takes time, or a "
    "market economy with the same firms.",
    package=__name__,
    commands={
        "run": ("run", "run one experiment or scenario"),
        "experiments": ("experiments", "run many scenarios or seeds, and compare them"),
    },
    if_out_of_memory="Use fewer firms or months, or more machines.",
)


def main(argv: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the model multiplies no large matrices, and threads cost time
    return PROGRAM.main(argv)
