"""The lenses of a run with currencies: all of them valued in one, or one of them alone."""

import re
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pyarrow as pa

from .._chart.currencies import RATE_DECIMALS, RATE_LIMIT, RATE_SCALE, currency_number
from .._errors import DamagedRunError, InputError
from .._run.arrow_tables import to_arrow
from .._run.batches import RecordBatch
from .._run.columns import read_batches, to_numpy
from .._run.manifest import Manifest
from .._run.schemas import currency_views
from .._run.store import Store, read_verified
from .lens import AddedTable
from .relations import quote_text

_VALUED = re.compile(r"\bvalued\(([\w.]+)\)")
_RATES = "The rate at which this reading values each currency, in each period."


@dataclass(frozen=True)
class Valuation:
    """Each amount at the rate of its period. `cross_rates` is None for the base, whose rates are the stored ones."""

    currency: str
    cross_rates: pa.Table | None = None
    is_alone = False

    def __str__(self) -> str:
        return f"in {self.currency}"

    def manifest(self, manifest: Manifest) -> Manifest:
        return manifest

    def tables(self) -> dict[str, AddedTable]:
        return {} if self.cross_rates is None else {"cross_rates": AddedTable(_RATES, lambda: self.cross_rates)}

    def views(self, manifest: Manifest) -> dict[str, str]:
        """The product is exact. It is widened first, since DuckDB would keep that of two 18-digit numbers to 18."""
        source = "stored_rates" if self.cross_rates is None else "cross_rates"
        product = rf"(cast(\1 as decimal(38, {manifest.chart.decimals})) * v.rate)"
        return _views(manifest, f"select period, currency, rate from {source}", product)


@dataclass(frozen=True)
class Only:
    """The transactions and balances that are in one currency, as they were posted."""

    currency: str
    is_alone = True

    def __str__(self) -> str:
        return f"only {self.currency}"

    def manifest(self, manifest: Manifest) -> Manifest:
        return manifest

    def tables(self) -> dict[str, AddedTable]:
        return {}

    def views(self, manifest: Manifest) -> dict[str, str]:
        rates = f"select period, cast({quote_text(self.currency)} as text) as currency, 1 as rate from periods"
        return _views(manifest, rates, r"\1")


def _views(manifest: Manifest, rates: str, valued: str) -> dict[str, str]:
    """Every amount reaches the views through a join to `valuation_rates`, which hides any other currency."""
    views = {name: _VALUED.sub(valued, sql) for name, sql in currency_views(manifest.has_flows).items()}
    return views | {"valuation_rates": f"-- {_RATES}\n{rates}"}


def valuation_in(currency: str, store: Store, manifest: Manifest) -> Valuation:
    if currency_number(manifest.chart.currencies, currency) == 0:
        return Valuation(currency)
    rates = _stored_rates(store, manifest)
    refusal = f'the books cannot be valued in "{currency}"'
    for period in range(manifest.periods):
        if (period, currency) not in rates:
            raise InputError(f"{refusal}: it has no rate in period {period}. Set its rate from the first period on.")
    crossed = []
    for (period, name), rate in rates.items():
        crossed.append(round(Fraction(rate * RATE_SCALE, rates[period, currency])))
        if not 0 < crossed[-1] < RATE_LIMIT:
            fault = "reaches a million" if crossed[-1] else f"is 0 to {RATE_DECIMALS} decimals"
            raise InputError(f"{refusal}: in period {period}, the worth of one {name} in it {fault}.")
    columns = {
        "period": np.array([period for period, _ in rates], np.int32),
        "currency": np.array([name for _, name in rates], object),
        "rate": np.array(crossed, np.int64),
    }
    table = to_arrow([RecordBatch(len(crossed), columns)], {"period": "id", "currency": "text", "rate": "rate"})
    return Valuation(currency, table)


def _stored_rates(store: Store, manifest: Manifest) -> dict[tuple[int, str], int]:
    """By period and currency."""
    rates: dict[tuple[int, str], int] = {}
    for file in manifest.files_of("rates"):
        for batch in read_batches(read_verified(store, file)):
            keys = zip(batch["period"].to_pylist(), batch["currency"].to_pylist(), strict=True)
            rates.update(zip(keys, to_numpy(batch["rate"]).tolist(), strict=True))
    if any(rate <= 0 or not 0 <= period < manifest.periods for (period, _), rate in rates.items()):
        raise DamagedRunError("the run has an impossible rate. `sfc-ledger audit` lists the faults.")
    return rates
