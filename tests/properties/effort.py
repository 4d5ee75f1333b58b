"""SFC_EFFORT=10 makes the property and crash tests try ten times as many cases, and shrink a failing one."""

import os

from hypothesis import Phase, settings

EFFORT = int(os.environ.get("SFC_EFFORT", "1"))


def cases(count):
    """Shrinking a case that opens the books takes minutes, so it waits to be asked for."""
    phases = [Phase.explicit, Phase.generate, *[Phase.shrink] * (EFFORT > 1)]
    return settings(max_examples=count * EFFORT, stateful_step_count=30, phases=phases, report_multiple_bugs=False)
