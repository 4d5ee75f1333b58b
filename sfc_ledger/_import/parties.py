"""The agents that an import meets, by name, and the sector of each."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import repeat

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._chart.chart import Chart
from .._chart.parts import sectors_of, sides_of
from .._inputs.bad_rows import BadRows, quoted
from .._inputs.csv_text import tidy
from .._inputs.numerals import DASH, is_blank, mask
from .._inputs.table import Table
from .chart_names import UNKNOWN, chart_codes
from .spool import Records

NOBODY = -1
SIDES = ("agent", "counterparty")

_ID_AS_FLOAT = re.compile(r"[0-9]+\.0|[1-9](\.[0-9]+)?e\+[01][0-9]")


def _plain_id(name: str) -> str:
    """pandas writes the id 3 as 3.0 in a column with gaps, and R writes 100000 as 1e+05."""
    return str(int(Decimal(name))) if _ID_AS_FLOAT.fullmatch(name) and Decimal(name) == int(Decimal(name)) else name


class Parties:
    """Agents are numbered as they are met. `order` gives them their final ids."""

    def __init__(self, chart: Chart) -> None:
        self.names: list[str] = []
        self.listed = 0  # the first so many are from the agents' file
        self.sectors = np.empty(0, np.int32)
        self.banks: dict[int, int] = {}  # of the listed agents that have one
        self._chart = chart
        self._numbers: dict[str, int] = {}
        self._witnesses = np.empty(0, np.int64)  # the line that gave each its sector
        self._admits = np.zeros((len(chart.kinds), len(SIDES), len(chart.sectors)), bool)
        for code, kind in enumerate(chart.kinds.values()):
            for position, side in enumerate(sides_of(kind).values()):
                self._admits[code, position] = np.isin(chart.sectors, sectors_of(side, chart.sectors))
        self._sole = np.where(self._admits.sum(axis=2) == 1, self._admits.argmax(axis=2), UNKNOWN)

    def read_list(self, table: Table, headings: Mapping[str, str]) -> None:
        """Take the agents of a table, which has these headings for `name`, `sector` and perhaps `bank`."""
        lines: dict[str, int] = {}
        banks: dict[int, str] = {}  # by line
        sectors = [self.sectors]
        for rows in table:
            sectors.append(chart_codes(table, rows, headings["sector"], "sector", self._chart.sectors))
            for line, cell in zip(rows.lines.tolist(), table.text(rows, headings["name"]).to_pylist(), strict=True):
                name = tidy(cell or "").strip()
                if name and lines.setdefault(name, line) != line:
                    table.bad_rows.add(line, f"{quoted(name)} is already on {table.bad_rows.unit} {lines[name]}.")
                elif not name and cell is not None:
                    table.bad_rows.add(line, "the cell is empty, and needs a name.", headings["name"])
            if "bank" in headings:
                cells = table.text(rows, headings["bank"]).fill_null("")
                given = zip(rows.lines.tolist(), cells.to_pylist(), is_blank(cells), strict=True)
                banks |= {line: tidy(cell).strip() for line, cell, blank in given if not blank or cell in lines}
        self.names, self.listed = list(lines), len(lines)
        self._numbers = {name: number for number, name in enumerate(self.names)}
        self.sectors, self._witnesses = np.concatenate(sectors), np.zeros(self.listed, np.int64)
        if banks:
            self._take_banks(banks, list(lines.values()), table.bad_rows, headings["bank"])

    def _take_banks(self, banks: Mapping[int, str], lines: list[int], bad_rows: BadRows, heading: str) -> None:
        kinds = [
            list(self._chart.kinds).index(one.cleared_by) for one in self._chart.accounts.values() if one.cleared_by
        ]
        able = np.asarray(self._admits[kinds, 0].all(axis=0))
        named = {agent: _plain_id(banks[line]) for agent, line in enumerate(lines) if line in banks}
        in_use = {name for agent, name in named.items() if name != self.names[agent]}
        for agent, name in named.items():
            if (bank := self._numbers.get(name)) is None:
                bad_rows.add(lines[agent], f"the bank {quoted(name)} has no row of its own in this file.", heading)
            elif not able[self.sectors[bank]]:
                sector = self._chart.sectors[self.sectors[bank]]
                bad_rows.add(
                    lines[agent],
                    f"{quoted(name)} is in {sector}, and the chart does not let that sector act as a bank.",
                    heading,
                )
            elif bank != agent and (self.names[agent] in in_use or (able[self.sectors[agent]] and not able.all())):
                bad_rows.add(
                    lines[agent], "this agent is itself a bank, and so needs no bank. Leave the cell empty.", heading
                )
            else:
                self.banks[agent] = bank
        bad_rows.raise_if_any()

    def numbers(self, cells: pa.Array) -> NDArray[np.int32]:
        """Each name's number, or `NOBODY` for an empty cell, and for a dash or an NA that is no listed name."""
        encoded = cells.fill_null("").dictionary_encode()
        names = encoded.dictionary.to_pylist()
        distinct = np.fromiter(map(self._numbers.get, names, repeat(NOBODY)), np.int32, len(names))
        strangers = np.flatnonzero(distinct == NOBODY)
        spellings = encoded.dictionary.take(strangers)
        strangers = strangers[~is_blank(spellings) & ~mask(pc.match_substring_regex(spellings, DASH))]
        distinct[strangers] = [self._meet(names[stranger]) for stranger in strangers]
        newcomers = len(self.names) - len(self.sectors)
        self.sectors = np.pad(self.sectors, (0, newcomers), constant_values=UNKNOWN)
        self._witnesses = np.pad(self._witnesses, (0, newcomers))
        return np.asarray(distinct[encoded.indices.to_numpy()])

    def _meet(self, cell: str) -> int:
        name = _plain_id(tidy(cell).strip())
        if name not in self._numbers:
            self._numbers[name] = len(self.names)
            self.names.append(name)
        return self._numbers[name]

    def infer_sectors(self, records: Records) -> None:
        """An agent without a sector gets that of the first side it takes which admits only one."""
        agents = np.column_stack([records[side] for side in SIDES]).ravel()
        sectors = self._sole[records["kind"]].ravel()
        telling = np.flatnonzero((agents != NOBODY) & (sectors != UNKNOWN))
        telling = telling[self.sectors[agents[telling]] == UNKNOWN]
        newly_known, firsts = np.unique(agents[telling], return_index=True)
        self.sectors[newly_known] = sectors[telling[firsts]]
        self._witnesses[newly_known] = records["line"][telling[firsts] // len(SIDES)]

    def refuse_misfits(self, records: Records, side: str, bad_rows: BadRows, heading: str) -> None:
        """Note the rows in which the agent on this side has no sector, or one that the side does not admit."""
        position = SIDES.index(side)
        named = np.flatnonzero(records[side] != NOBODY)
        agents, kinds, lines = (records[field][named] for field in (side, "kind", "line"))
        sectors = self.sectors[agents]
        bad = (sectors == UNKNOWN) | ~self._admits[kinds, position, sectors]
        faults = np.where(sectors == UNKNOWN, UNKNOWN, kinds * len(self._chart.sectors) + sectors)

        def describe(row: int) -> str:
            return self._misfit(agents[row], kinds[row], position, bad_rows.unit)

        for fault in np.unique(faults[bad]):
            bad_rows.add_where(bad & (faults == fault), lines, describe, heading)

    def _misfit(self, agent: int, kind: int, side: int, unit: str) -> str:
        name, sectors = quoted(self.names[agent]), self._chart.sectors
        if self.sectors[agent] == UNKNOWN:
            where = (
                "Add it to the --agents file"
                if self.listed
                else "List it in a file with the columns name and sector, and pass that as --agents"
            )
            return (
                f"the sector of {name} is unknown. {where}, or limit this side of the kind to one sector in the chart."
            )
        source = "the --agents file" if agent < self.listed else f"{unit} {self._witnesses[agent]}"
        admitted = " or ".join(sectors[code] for code in np.flatnonzero(self._admits[kind, side]))
        return (
            f"{name} is in {sectors[self.sectors[agent]]} (by {source}), "
            f"but this side of {quoted(list(self._chart.kinds)[kind])} is for {admitted}."
        )

    def order(self) -> list[int]:
        """The listed agents as listed, then the others by sector and name, so that the order of rows moves no id."""
        sectors = self.sectors.tolist()
        others = range(self.listed, len(self.names))
        by_name = sorted(others, key=lambda agent: (sectors[agent], len(self.names[agent]), self.names[agent]))
        return [*range(self.listed), *by_name]

    def notes(self) -> Iterator[str]:
        yield from self._numbers_that_are_no_ids()
        yield from self._slips()

    def _numbers_that_are_no_ids(self) -> Iterator[str]:
        for agent, name in enumerate(self.names[number] for number in self.order()):
            if re.fullmatch("-?[0-9]+", name) and int(name) != agent:
                yield (
                    f'The file\'s numbers for agents are kept as names, and the run has ids of its own: "{name}" is '
                    f"agent {agent}. Query by name: select * from journal join agents using (agent) "
                    f"where name = '{name}'"
                )
                return

    def _slips(self) -> Iterator[str]:
        """What may be a slip of the keyboard that has made a new agent."""
        unlisted = self.names[self.listed :]
        if self.listed and unlisted:
            yield (
                f"{len(unlisted):,} of the agents, such as {quoted(unlisted[0])}, are not in the --agents file. "
                "Their sectors come from the chart's kinds."
            )
        spellings: dict[str, str] = {}
        for number, name in enumerate(self.names):
            twin = spellings.setdefault(" ".join(name.casefold().split()), name)
            if twin != name and number >= self.listed:
                yield f"{quoted(twin)} and {quoted(name)} differ only in case or spaces, and are kept as two agents."
                return
