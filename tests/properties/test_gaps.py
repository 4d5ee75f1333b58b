"""An audit finds a gap of either sign."""

import pytest
import shop
from tampering import MILLIONTH, tamper

import sfc_ledger as sfc


@pytest.mark.parametrize("gap", [MILLIONTH, -MILLIONTH], ids=["too much", "too little"])
def test_each_audit_of_amounts_finds_a_millionth(tmp_path, gap):
    shop.run(tmp_path, months=1)
    tamper(tmp_path, "balances", f"update t set balance = balance + {gap} where agent = 0 and account <> 'machines'")
    found = {(finding.audit, finding.account, finding.gap) for finding in sfc.open(tmp_path).audit().findings}
    assert found == {
        *((f"audit_{name}", one, gap) for name in ("balances", "stock_flow") for one in ("money", "loans", "goods")),
        *(("audit_financial_sums", account, gap) for account in ("money", "loans")),
        *(("audit_totals", account, -gap) for account in ("money", "loans", "goods")),
        ("audit_gdp", None, -gap),
    }
