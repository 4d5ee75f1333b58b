import pytest
import shop
from shop import side

import sfc_ledger as sfc


def faults(**additions):
    with pytest.raises(sfc.ChartError) as caught:
        shop.chart().extend(**additions)
    return caught.value.faults


def kind(agent, counterparty=None):
    return {"kinds": {"new": {"agent": agent, "counterparty": counterparty}}}


@pytest.mark.parametrize(
    ("additions", "words"),
    [
        (kind(side("wages", "money")), 'kind "new": the financial account "money" nets to -1'),
        (kind(side("money", "loans"), side("money", "loans")), '"money" nets to +2'),
        (kind(side("money", "gains"), side("wages", "money")), "among the other changes"),
        (kind(side("wages", "money"), side("money", "sales")), "by 1 times the amount, and final uses by 0"),
        (
            kind(side("consumption", "money"), side("money", "wage_income")),
            "by 0 times the amount, and final uses by 1",
        ),
        (kind(side("wages", "gains")), "pairs only with a financial or real one"),
        (kind(side("opening_worth", "gains")), "pairs only with a financial or real one"),
        (kind(side("goods", "goods")), "changes nothing"),
        (kind(side("mony", "loans")), 'Did you mean "money"?'),
        (kind(side("goods", "gains", "firm")), 'Did you mean "firms"?'),
        (kind(side("goods", "gains", [])), "nobody could take that side"),
        (kind({"debit": "goods"}), "needs both a debit and a credit"),
        (kind({}), "needs both a debit and a credit"),
        (kind(side("goods", "gains") | {"pairs": [{"debit": "goods", "credit": "gains"}]}), "or else a list of pairs"),
        (kind({"debet": "goods"}), 'kind "new", agent.debet: unknown key. Did you mean "debit"?'),
        ({"kinds": {"money": {"agent": side("goods", "gains")}}}, "a financial account has the same name"),
        ({"kinds": {"saving": {"agent": side("goods", "gains")}}}, "a line of their own"),
        ({"kinds": {"net_worth": {"agent": side("goods", "gains")}}}, "a line of their own"),
        ({"kinds": {"retire:money": {"agent": side("goods", "gains")}}}, "reserved"),
        ({"accounts": {"saving": {"type": "financial"}}}, "a line of their own"),
        ({"accounts": {"net_worth": {"type": "real"}}}, "a line of their own"),
        ({"accounts": {"x": {"type": "liability"}}}, 'Use "financial"'),
        ({"accounts": {"x": {"type": "income", "role": "outptu"}}}, 'Did you mean "output"?'),
        ({"accounts": {"x": {"type": "income", "role": "wages"}}}, "belongs on an account of type expense"),
        ({"accounts": {"x": {"type": "financial", "role": "inventories"}}}, "belongs on an account of type real"),
        ({"accounts": {"x": {"type": "real", "overdraft": ["banks"]}}}, 'Did you mean "bank"?'),
        ({"accounts": {"x": {"type": "real", "overdraft": "no"}}}, "must be true, false or a list of sectors"),
        ({"accounts": {"x": {}}}, 'account "x", type: it is missing'),
        ({"accounts": {" x": {"type": "real"}}}, "start or end with a space"),
        ({"foreign": ["mars"]}, 'foreign names "mars"'),
        ({"decimals": 10}, "decimals: input should be less than or equal to 9"),
    ],
)
def test_a_fault_is_named_with_its_place(additions, words):
    assert any(words in fault for fault in faults(**additions))


def test_one_error_lists_every_fault():
    found = faults(
        accounts={"x": {"type": "stock"}},
        kinds={"a": {"agent": side("wages", "money")}, "b": {"agent": side("goods", "nothing")}},
    )
    assert [fault.partition(":")[0] for fault in found] == ['account "x"', 'kind "a"', 'kind "b"']


def test_an_other_change_in_a_stock_with_a_role_is_no_final_use():
    chart = shop.chart().extend(**kind(side("gains", "goods")))
    assert "new" in chart.kinds


def test_a_chart_file_names_itself_in_errors(tmp_path):
    path = tmp_path / "chart.toml"
    path.write_text('sector = ["a"]\n[accounts]\n[kinds]\n')
    with pytest.raises(sfc.ChartError, match=r'(?s)chart\.toml.*sector: unknown key. Did you mean "sectors"'):
        sfc.Chart.from_toml(path)


def test_a_chart_changed_after_its_proof_is_proved_again():
    chart = shop.chart()
    chart.kinds["leak"] = sfc.Kind(agent=sfc.Side(debit="money", credit="wage_income"))
    with pytest.raises(sfc.ChartError, match="leak"):
        sfc.Ledger(chart)


def test_a_malformed_entry_hides_no_other_fault():
    found = faults(accounts={"i": "income", "x": {"type": "equity"}}, **kind(side("i", "goods")))
    assert [fault.partition(":")[0] for fault in found] == ['account "i"', 'account "x"']


def test_a_path_given_to_the_constructor_points_to_from_toml():
    with pytest.raises(sfc.ChartError, match="from_toml"):
        sfc.Chart("chart.toml")
