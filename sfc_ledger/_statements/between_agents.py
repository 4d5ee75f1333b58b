"""Statements that set groups of agents against each other: who owes whom, and who sells to whom."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from .._chart.parts import with_named_parties
from .._database.relations import quote_name
from .._errors import InputError, UnknownNameError, suggest
from .layouts import Layouts, Row
from .statement import Statement

FINAL_USES = ["consumption", "government_consumption", "investment", "inventory_change", "exports"]
INCOMES = ["wages", "production_taxes", "operating_surplus"]
MOST_CELLS = 1_000_000

Cells = dict[tuple[Any, Any], Decimal]


class BetweenAgents(Layouts):
    """In their queries a group is two columns: an agent's value of the attribute, or else its sector."""

    def exposures(self, account: str, by: str) -> Statement:
        claims = self._claims(account)
        rows = self._few_rows(
            f"""select {self._group("d", by)}, {self._group("c", by)}, sum(t.amount) as amount
                from ({claims}) t join agents d on d.agent = t.debtor join agents c on c.agent = t.creditor
                group by all having sum(t.amount) <> 0""",
            account,
        )
        cells = self._summed(((_label(*row[:2]), _label(*row[2:4])), row[4]) for row in rows)
        debtors, creditors = (self._in_order(cell[side] for cell in cells) for side in (0, 1))
        _require_few(len(debtors) * len(creditors))
        frame = self._matrix(cells, debtors, creditors, ("debtor", "creditor"))
        return self._titled(frame, f"Who owes whom in {account}, {self._end}")

    def _claims(self, name: str) -> str:
        """A query for the rows of debtor, creditor and amount that sum to the account's claims."""
        accounts = self._manifest.chart.accounts
        if not isinstance(name, str) or name not in accounts:
            raise UnknownNameError(f'the run has no account "{name}". {suggest(str(name), accounts)}')
        if name not in (known := with_named_parties(accounts)):
            advice = f"These do: {', '.join(known)}." if known else "Chart.banking() has accounts that do."
            raise InputError(
                f'"{name}" does not record who owes whom, which takes a financial account that has positions or is '
                f"cleared between banks. {advice}"
            )
        if accounts[name].positions and self._manifest.chart.currencies:  # at the rates of this period
            return f"select debtor, creditor, amount from positions where period = {self._last} and account = ?"
        if accounts[name].positions:
            return f"select debtor, creditor, amount from position_changes where period <= {self._last} and account = ?"
        return f"select debtor, creditor, amount from bank_claims where period = {self._last} and account = ?"

    def input_output(self, by: str) -> Statement:
        sales, incomes = self._sector_rows() if by == "sector" else self._agent_rows(by)
        foreign = self._manifest.chart.foreign

        def cell(row: Row) -> tuple[Any, Any]:
            seller = "imports" if row[0] in foreign else "sellers", _label(*row[1:3])
            return seller, ("intermediate", _label(*row[3:5])) if row[5] == "intermediate" else ("final_uses", row[5])

        cells = self._summed((cell(row), row[6]) for row in sales) | self._summed(
            ((("value_added", income), ("intermediate", _label(*row[:2]))), amount)
            for row in incomes
            for income, amount in zip(INCOMES, row[2:], strict=True)
        )
        used = {label for labels in cells for label in labels}
        producers = self._in_order(group for part, group in used if part in ("sellers", "intermediate"))
        _require_few(len(producers) ** 2)
        lines = [("sellers", group) for group in producers]
        columns = [("intermediate", group) for group in producers]
        cells = dict.fromkeys(zip(lines, columns, strict=True), self._zero) | cells  # which keeps the block square
        lines += [("imports", group) for group in self._in_order(group for part, group in used if part == "imports")]
        lines += [("value_added", income) for income in INCOMES]
        columns += [("final_uses", use) for use in FINAL_USES if ("final_uses", use) in used]
        frame = self._matrix(cells, lines, columns, ([None, None], [None, None]))
        return self._titled(frame, self._accounts_title(f"Input-output table by {by}, {self._span}"))

    def _sector_rows(self) -> tuple[list[Row], list[Row]]:
        sums = ", ".join(f"sum({income})" for income in INCOMES)
        return self._rows(
            f"select seller, null, seller, null, buyer, use, sum(amount) from input_output where {self._during} "
            "group by seller, buyer, use"
        ), self._rows(f"select null, sector, {sums} from gdp_by_sector where {self._during} group by sector")

    def _agent_rows(self, by: str) -> tuple[list[Row], list[Row]]:
        sums = ", ".join(f"sum(g.{income})" for income in INCOMES)
        buyer = self._group("b", by, "t.use = 'intermediate'")
        return self._few_rows(
            f"""select s.sector, {self._group("s", by)}, {buyer}, t.use, sum(t.amount)
                from input_output_by_agent t join agents s on s.agent = t.seller join agents b on b.agent = t.buyer
                where t.{self._during} group by all"""
        ), self._few_rows(
            f"""select {self._group("a", by)}, {sums} from gdp_by_agent g join agents a on a.agent = g.agent
                where g.{self._during} and (g.value_added, g.wages, g.production_taxes) <> (0, 0, 0) group by all"""
        )

    def _group(self, agents: str, by: str, wanted: str = "true") -> str:
        self._require_attribute(by)
        value = f"{agents}.{quote_name(by)}"
        return f"case when {wanted} then {value} end, case when {wanted} and {value} is null then {agents}.sector end"

    def _few_rows(self, query: str, *parameters: Any) -> list[Row]:
        rows = self._rows(f"{query} limit {MOST_CELLS + 1}", *parameters)
        _require_few(len(rows))
        return rows

    def _summed(self, parts: Iterable[tuple[tuple[Any, Any], Decimal]]) -> Cells:
        cells: Cells = {}
        for cell, amount in parts:
            cells[cell] = self._sum([cells.get(cell, self._zero), amount])
        return {cell: amount for cell, amount in cells.items() if amount}

    def _in_order(self, labels: Iterable[Any]) -> list[Any]:
        """An attribute's values, and then the sectors in the chart's order."""
        distinct, sectors = set(labels), self._manifest.chart.sectors
        return [*sorted(distinct.difference(sectors)), *(sector for sector in sectors if sector in distinct)]


def _label(value: Any, sector: str | None) -> Any:
    return sector if value is None else value


def _require_few(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"the table would have more than {MOST_CELLS:,} cells. Group by an attribute with fewer values, or ask "
            "books.sql for the rows of positions, bank_claims or input_output_by_agent."
        )
