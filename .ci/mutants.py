"""Plant faults in a copy of the library, one at a time, and fail unless the tests notice each.

Usage: python .ci/mutants.py [WORD ...], to try only the files whose paths hold one of the words.
The copy is not compiled, so that a fault takes effect at once.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
LEDGER = "sfc_ledger/_ledger/"
QUICKEST_TO_NOTICE = [f"tests/ledger/test_{name}.py" for name in ("limits", "positions", "banks", "distribute")]
PYTHON_TESTS = [*QUICKEST_TO_NOTICE, "tests/ledger", "tests/crashes/test_rank_rules.py", "tests/properties"]
SQL_TESTS = ["tests/audit/test_claims.py", "tests/statements/test_between_agents.py", "tests/audit/test_audits.py"]

# A file, a piece of its text, and what replaces it.
MUTANTS = [
    (LEDGER + "book/posting.py", "after >= LIMIT or after <= -LIMIT", "after > LIMIT or after < -LIMIT"),
    (LEDGER + "book/posting.py", "doubt.carried += after", "doubt.carried = after"),
    (LEDGER + "book/posting.py", "is_overdraft = exact < 0 and", "is_overdraft = exact < -1 and"),
    (LEDGER + "book/posting.py", "                self.undo(kind, rows, start, end)\n", ""),
    (LEDGER + "book/posting.py", "rows.quantity, direction, start", "rows.quantity, sign, start"),
    (LEDGER + "book/posting.py", "rows.quantity, direction, start", "rows.quantity, position_leg.sign, start"),
    (LEDGER + "book/bulk.py", "lowest > -LIMIT and highest < LIMIT", "True"),
    (LEDGER + "book/bulk.py", "    if could_wrap:\n        return False\n", ""),
    (LEDGER + "book/plain_calls.py", "fraction == 0.5 and whole % 2 == 1", "fraction == 0.5"),
    (LEDGER + "book/plain_calls.py", "0 <= counterparty < registry.count", "counterparty < registry.count"),
    (
        LEDGER + "book/position_table.py",
        "        if self._found_closed:\n            self.terms.clear(",
        "        if False:\n            self.terms.clear(",
    ),
    (LEDGER + "book/position_table.py", "self._marks[self.found.at[row]] |= _MOVED", "pass"),
    (LEDGER + "book/position_table.py", " and self.refs.at[row] == ref and", " and"),
    (LEDGER + "book/position_book.py", "self.load(account, positions, self._openings[account].types)", "pass"),
    (LEDGER + "book/keys.py", "if refs_are_out_of_order else", "if False else"),
    (LEDGER + "book/book.py", "            self._undo_log.undo_group()\n", ""),
    (LEDGER + "book/position_table.py", "self.quantities.array[rows] = positions.quantity", "pass"),
    (LEDGER + "operations/clearing.py", "* -rule.agent.times(account)", "* rule.agent.times(account)"),
    (LEDGER + "operations/clearing.py", "balances[without_bank] != 0", "balances[without_bank] > 2**62"),
    (LEDGER + "agents/banks.py", "        self._bank_of[slots] = before\n", ""),
    (LEDGER + "agents/banks.py", "self.bank_of[customers] = self.successors", "_ = self.successors"),
    (LEDGER + "operations/distributing.py", "(np.abs(asked) >= owed)", "(np.abs(asked) > owed)"),
    (LEDGER + "operations/apportioning.py", "values[rows] < last]] += 1", "values[rows] <= last]] += 1"),
    (LEDGER + "book/posting.py", "payee_sign * amount * fits", "payee_sign * amount"),
    (LEDGER + "book/position_table.py", "np.frombuffer(self._marks, np.uint8)[rows] = carried.marks", "pass"),
    (LEDGER + "agents/banks.py", "        changes.apply(before, NO_BANK)\n", ""),
    (LEDGER + "lifecycle/restoring.py", 'np.argsort(columns["period"], kind="stable")', "slice(None)"),
    (
        LEDGER + "operations/distributing.py",
        "claims = claims[keys.key_order(claims[:, HOLDER], claims[:, REF])]",
        "pass",
    ),
    (LEDGER + "lifecycle/restoring.py", "        self._restore_banks()\n", ""),
    ("schemas/positions.sql", "p.period < s.until", "p.period <= s.until"),
    ("schemas/positions.sql", "where s.amount <> 0 or s.quantity <> 0", ""),
    ("schemas/bank_claims.sql", "where agent <> bank", ""),
    ("schemas/audit_banks.sql", "having sum(balance) <> 0", "having sum(balance) > 0"),
    ("schemas/audit_positions.sql", "quantity_strays and quantity <> stored_quantity", "false"),
    ("schemas/audit_position_balances.sql", "where strays and expected <> found", "where false"),
    ("schemas/input_output.sql", "sum(u.times * f.amount)", "sum(f.amount)"),
]


def is_noticed(copy: Path, path: str, old: str, new: str) -> bool:
    text = (ROOT / path).read_text(encoding="utf-8")
    if text.count(old) != 1:
        sys.exit(f"{path} has {text.count(old)} of {old!r}. Bring the list up to date.")
    (copy / path).write_text(text.replace(old, new), encoding="utf-8")
    tests = SQL_TESTS if path.endswith(".sql") else PYTHON_TESTS
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-xq", "--keep-duplicates", *tests],
        cwd=copy,
        env=environment,
        capture_output=True,
    )
    (copy / path).write_text(text, encoding="utf-8")
    return done.returncode == 1


def main() -> None:
    survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        for part in ("sfc_ledger", "simulation", "schemas", "tests"):
            shutil.copytree(
                ROOT / part, Path(folder, part), ignore=shutil.ignore_patterns("__pycache__", "*.so", "*.pyd")
            )
        shutil.copy(ROOT / "pyproject.toml", folder)
        chosen = [one for one in MUTANTS if any(word in one[0] for word in sys.argv[1:] or [""])]
        for path in {path.endswith(".sql"): path for path, _, _ in chosen}.values():
            text = (ROOT / path).read_text(encoding="utf-8")
            if is_noticed(Path(folder), path, text, text):
                sys.exit("The tests fail with no fault planted.")
        for path, old, new in chosen:
            noticed = is_noticed(Path(folder), path, old, new)
            survivors += not noticed
            print("caught  " if noticed else "SURVIVED", path, repr(old), flush=True)
    sys.exit(f"{survivors} of {len(chosen)} faults went unnoticed." if survivors else 0)


if __name__ == "__main__":
    main()
