"""Run the examples in the README and the manual.

A page's blocks run in order in a new folder: `python` in one namespace, `sh` in bash, `sql` on the page's `books`.
A fence with `title="FILE"` is saved as that file. A `text` block straight after another is what that one must print,
where a line of `...` stands for any lines. Other fences, such as `console`, are not run.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import types
from pathlib import Path

import pytest
from commands import SCRIPTS

from sfc_ledger._cli.rows import write_table

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```\n(?:\s*^```text\n(.*?)^```\n)?', re.DOTALL | re.MULTILINE)


def run_block(language, code, namespace):
    if language == "sh":
        environment = os.environ | {"PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "env": environment}
        result = subprocess.run(["bash", "-ec", code], timeout=300, **options)
        assert result.returncode == 0, f"{code}\n{result.stdout}"
        return result.stdout
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if language == "python":
            exec(code, namespace)
        else:
            table = namespace["books"].arrow(code)
            write_table(table.column_names, list(zip(*table.to_pydict().values(), strict=True)))
    return printed.getvalue()


def shows(printed, expected):
    lines = [line.strip() for line in expected.splitlines() if line.strip()]
    pattern = "".join(r"(?:.*\n)*?" if line == "..." else re.escape(line) + r"\n" for line in lines)
    return re.fullmatch(pattern, "".join(line.strip() + "\n" for line in printed.splitlines() if line.strip()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix().removeprefix("docs/"))
def test_a_pages_examples_run_and_its_links_lead_somewhere(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    assert text.startswith("# ")
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]

    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    module = types.ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", module)
    for language, title, code, expected in BLOCK.findall(text):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(code, encoding="utf-8")
        elif language in ("python", "sh", "sql"):
            printed = run_block(language, code, vars(module))
            assert not expected or shows(printed, expected), f"{code}\nprinted:\n{printed}"
