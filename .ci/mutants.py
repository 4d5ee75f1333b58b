"""Plant faults in a copy of the library, one at a time, and fail unless the tests notice each.

Usage: python .ci/mutants.py [WORD ...], to try only the files whose paths hold one of the words.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
CLAIMS = "sfc_ledger/_ledger/claims/"
PYTHON_TESTS = ["tests/ledger", "tests/properties"]
SQL_TESTS = ["tests/audit/test_claims.py", "tests/statements/test_between_agents.py", "tests/audit/test_audits.py"]

# A file, a piece of its text, and what replaces it.
MUTANTS = [
    (CLAIMS + "register.py", "(-LIMIT if lenient else -1)", "(-LIMIT if lenient else -2)"),
    (CLAIMS + "register.py", "quantities + direction * sums_by", "quantities + sums_by"),
    (CLAIMS + "register.py", "np.subtract.at(table.quantities,", "np.add.at(table.quantities,"),
    (CLAIMS + "register.py", "    table.clear_terms(rows[is_open & ~was_open])\n", ""),
    (CLAIMS + "register.py", "            table.become(self._opening[account])\n", ""),
    (CLAIMS + "single_posts.py", "if not (0 <= left < limit and", "if not (-limit < left < limit and"),
    (CLAIMS + "single_posts.py", "marks[row] |= MOVED", "pass"),
    (CLAIMS + "table.py", " & (self.refs[rows[inside]] == refs[inside])", ""),
    (CLAIMS + "keys.py", " | (refs[1:] != refs[:-1])", ""),
    (CLAIMS + "clearing.py", "* -dict(rule.agent.effects)[account]", "* dict(rule.agent.effects)[account]"),
    (CLAIMS + "clearing.py", "balances[unbanked] != 0", "balances[unbanked] > 2**62"),
    (CLAIMS + "banks.py", "self._bank_of[slots], self._banks = before, banks", "self._banks = banks"),
    (CLAIMS + "banks.py", "self.bank_of[customers] = heirs[", "_ = heirs["),
    (CLAIMS + "distributing.py", "(np.abs(asked) >= owed)", "(np.abs(asked) > owed)"),
    (CLAIMS + "distributing.py", "< last_holder]] += 1", "<= last_holder]] += 1"),
    (CLAIMS + "distributing.py", "claims = claims[keys.key_order(claims[:, HOLDER], claims[:, REF])]", "pass"),
    (CLAIMS + "storing.py", 'table.quantities[rows[labels]] = to_numpy(batch["quantity"])[chosen]', "pass"),
    (CLAIMS + "storing.py", "    _restore_banks(keeper, store, manifest)\n", ""),
    ("schemas/positions.sql", "p.period < s.until", "p.period <= s.until"),
    ("schemas/positions.sql", "where s.amount <> 0 or s.quantity <> 0", ""),
    ("schemas/bank_claims.sql", "where agent <> bank", ""),
    ("schemas/audit_banks.sql", "having sum(balance) <> 0", "having sum(balance) > 0"),
    ("schemas/audit_positions.sql", "quantity_strays and quantity <> stored_quantity", "false"),
    ("schemas/audit_position_balances.sql", "where s.strays and s.expected <> s.found", "where false"),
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
        [sys.executable, "-m", "pytest", "-xq", *tests], cwd=copy, env=environment, capture_output=True
    )
    (copy / path).write_text(text, encoding="utf-8")
    return done.returncode == 1


def main() -> None:
    survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        for part in ("sfc_ledger", "simulation", "schemas", "tests"):
            shutil.copytree(ROOT / part, Path(folder, part), ignore=shutil.ignore_patterns("__pycache__"))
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
