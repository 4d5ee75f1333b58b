"""A monetary union of two countries that trades with America. Its figures are small enough to check by hand."""

import sfc_ledger as sfc


def run(path=None, periods=3, **options):
    """In each period Germany sells 30 to France and 5 to America, and buys 10 from France. The French firm borrows."""
    with sfc.Ledger(sfc.Chart.banking(), path, **options) as ledger:

        def pair(sector, *names):
            return ledger.add_agents(sector, 2, names=list(names), attributes={"country": ["DE", "FR"]})

        ledger.add_agent("central_bank", name="ECB")
        de_bank, fr_bank = pair("banks", "Sparkasse", "Caisse")
        werk, usine = pair("firms", "Werk", "Usine")
        hans, marie = pair("households", "Hans", "Marie")
        america = ledger.add_agent("rest_of_world", name="America", attributes={"country": "US"})
        ledger.set_bank("deposits", [werk, hans, america], de_bank)
        ledger.set_bank("deposits", [usine, marie], fr_bank)
        ledger.add_view("spending", "select period, consumption from gdp")
        ledger.add_audit("audit_world_gdp", "select period from gdp where gdp <> 165")
        for period in range(periods):
            ledger.post("loan", [werk, usine], de_bank, [100, 90])
            ledger.post("wages", [werk, usine], [hans, marie], [80, 70])
            ledger.post("consumption", [hans, hans, marie], [werk, usine, usine], [60, 10, 60])
            ledger.post("investment", usine, werk, 30)
            ledger.post("consumption", america, werk, 5)
            ledger.post("loan_interest", usine, de_bank, 2)
            if period == 1:
                ledger.post("loan_default", usine, de_bank, 7)
            ledger.record("prices", {"level": 100 + period})
            ledger.close_period()
    return ledger.books()
