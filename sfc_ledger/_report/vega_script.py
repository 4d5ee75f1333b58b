"""Vega's JavaScript, which the page carries so that it works offline.

vl-convert holds it in parts, and takes some seconds to join them. So that is done beside the audit, and only once.
"""

import os
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from .files import replace_file

# A process of its own, since vl-convert keeps the interpreter's lock while it works.
_JOIN = "import sys, vl_convert; sys.stdout.buffer.write(vl_convert.javascript_bundle().encode())"


def vega_script() -> str:
    with suppress(OSError, RuntimeError, UnicodeDecodeError):
        if "vegaEmbed" in (script := _cache_file().read_bytes().decode())[-200:]:
            return script
    script = _joined()
    with suppress(OSError, RuntimeError):  # no home, or a read-only one
        replace_file(_cache_file(), script.encode())
    return script


def _cache_file() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(home, "sfc-ledger", f"vega-{version('vl-convert-python')}.js")


def _joined() -> str:
    try:
        return subprocess.run([sys.executable, "-P", "-c", _JOIN], capture_output=True, check=True).stdout.decode()
    except (OSError, subprocess.CalledProcessError):
        import vl_convert

        return vl_convert.javascript_bundle(None)  # type: ignore[arg-type]
