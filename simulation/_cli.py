"""Where the `sfc-sim` script of an editable install of version 0.1.0 looks for the command."""

from .cli import main as main
