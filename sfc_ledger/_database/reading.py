"""A reading of a run: a way to look at it that changes the rows that the views stand on, and never the run.

A reading is made of lenses, such as a region. Each changes a few relations at the bottom, and every view above them
follows, a model's own too. Lenses combine because each changes relations that the others leave alone.

The digest and the audits never look through a lens. They read the whole run as it was posted.
"""

from dataclasses import dataclass

from .._chart.chart import Chart
from .._chart.currencies import RATE_DECIMALS
from .._run.manifest import Manifest
from .each_currency import audit_views, posted_views
from .lens import AddedTable, Lens
from .region import Region
from .valuation import Only, Valuation


@dataclass(frozen=True)
class Reading:
    """It has a field for each sort of lens, so the order in which a user asks for them does not matter.

    Together they act as one `Lens`.
    """

    region: Region | None = None
    money: Valuation | Only | None = None  # without one, a run with currencies has each currency's books side by side
    audited: str | None = None  # a currency whose stored rows are all that there is, as if the run had no other

    @property
    def lenses(self) -> list[Lens]:
        return [lens for lens in (self.region, self.money) if lens is not None]

    @property
    def is_as_posted(self) -> bool:
        return not self.lenses

    @property
    def is_default(self) -> bool:
        """Whether it is what `sfc.open` gives."""
        is_in_base = isinstance(self.money, Valuation) and self.money.cross_rates is None
        return self.region is None and (self.money is None or is_in_base)

    @property
    def currency(self) -> str | None:
        """That of every amount, in a run with currencies."""
        return self.money.currency if self.money else None

    def decimals(self, chart: Chart) -> int:
        """Those of an amount. A valued one has its rate's as well."""
        return chart.decimals + (RATE_DECIMALS if isinstance(self.money, Valuation) else 0)

    @property
    def in_titles(self) -> str:
        """What follows a title, such as ", for country=UK, in GBP"."""
        if self.is_as_posted:
            return ""
        return f", for {self}" if self.region else f", {self}"

    def __str__(self) -> str:
        return ", ".join(map(str, self.lenses))

    def manifest(self, manifest: Manifest) -> Manifest:
        seen = manifest
        for lens in self.lenses:
            seen = lens.manifest(seen)
        return seen

    def tables(self) -> dict[str, AddedTable]:
        return {name: table for lens in self.lenses for name, table in lens.tables().items()}

    def views(self, manifest: Manifest) -> dict[str, str]:
        views = {name: sql for lens in self.lenses for name, sql in lens.views(manifest).items()}
        if not manifest.chart.currencies or self.audited:
            return views
        return views | (audit_views(manifest) if self.money else posted_views(manifest))


AS_POSTED = Reading()


def default_reading(manifest: Manifest) -> Reading:
    """A run with currencies is valued in its base."""
    currencies = manifest.chart.currencies
    return Reading(money=Valuation(currencies[0])) if currencies else AS_POSTED
