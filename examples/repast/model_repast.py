"""A repast4py model: shoppers walk over a grid, buy from their neighbours, borrow, have children and die.

repast4py gives each rank a part of the grid, and moves shoppers between ranks. Their accounts follow them. Every choice
depends on ledger ids, and not on repast4py's order of agents, so the digest is the same on any number of ranks.
"""

from argparse import ArgumentParser
from itertools import product
from pathlib import Path

from mpi4py import MPI
from repast4py import context, core, schedule, space

import sfc_ledger as sfc

SIDE, SHOPPERS = 16, 200  # the grid's cells each way, and the first population
CREDIT_LIMIT, BIRTH_RATE, DEATH_RATE = 60, 0.02, 0.02


class Shopper(core.Agent):  # type: ignore[misc]  # repast4py ships no types
    """Its `id` is its id in the ledger, and that is all that repast4py has to carry between ranks."""

    def __init__(self, ledger_id: int) -> None:
        super().__init__(id=ledger_id, type=0, rank=0)  # a ledger's id is unique without the rank of birth

    def save(self) -> tuple[tuple[int, int, int]]:
        return (self.uid,)


def restore(saved: tuple[tuple[int, int, int]]) -> Shopper:
    """repast4py calls this for ghosts too, so it is not the place to note who has arrived."""
    return Shopper(saved[0][0])


class Town:
    def __init__(self, ledger: sfc.Ledger, comm: MPI.Intracomm, seed: int) -> None:
        self.ledger, self.draws = ledger, sfc.Draws(seed)
        self.context = context.SharedContext(comm)
        bounds = space.BoundingBox(0, SIDE, 0, SIDE, 0, 0)
        self.grid = space.SharedGrid("town", bounds, space.BorderType.Sticky, space.OccupancyType.Multiple, 1, comm)
        self.context.add_projection(self.grid)
        self.bank = ledger.add_agent("banks")

        part = self.grid.get_local_bounds()
        homes = {}  # of those who start in this rank's part of the grid, by their number
        for number in range(SHOPPERS):
            x, y = (int(self.draws.integers(axis, number, high=SIDE)) for axis in "xy")
            if part.xmin <= x < part.xmin + part.xextent and part.ymin <= y < part.ymin + part.yextent:
                homes[number] = space.DiscretePoint(x, y)
        ledger.post("opening_deposits", self.add_shoppers(homes), self.bank, 50)
        ledger.close_period()

    def add_shoppers(self, homes_by_key: dict[int, space.DiscretePoint]) -> list[int]:
        ids: list[int] = self.ledger.add_local_agents("households", list(homes_by_key)).tolist()
        for shopper, home in zip(map(Shopper, ids), homes_by_key.values(), strict=True):
            self.context.add(shopper)
            self.grid.move(shopper, home)
        return ids

    def chance(self, purpose: str, shopper: Shopper) -> float:
        return float(self.draws.uniform(purpose, shopper.id, self.ledger.period))

    def step(self) -> None:
        for shopper in self.context.agents():
            self.walk(shopper)
        self.context.synchronize(restore)
        shoppers = list(self.context.agents())
        self.ledger.adopt([shopper.id for shopper in shoppers])
        for shopper in shoppers:
            self.service_loans(shopper)
            self.shop(shopper)
        self.have_children([shopper for shopper in shoppers if self.chance("birth", shopper) < BIRTH_RATE])
        self.bury([shopper for shopper in shoppers if self.chance("death", shopper) < DEATH_RATE])
        self.ledger.close_period()

    def walk(self, shopper: Shopper) -> None:
        here = self.grid.get_location(shopper)
        east, north = (int(3 * self.chance(way, shopper)) - 1 for way in ("east", "north"))
        self.grid.move(shopper, space.DiscretePoint(here.x + east, here.y + north))

    def neighbours(self, shopper: Shopper) -> list[int]:
        """Some may be ghosts of another rank's shoppers. They are sorted, since their order depends on the ranks."""
        here = self.grid.get_location(shopper)
        cells = product(range(here.x - 1, here.x + 2), range(here.y - 1, here.y + 2))
        points = [space.DiscretePoint(x, y) for x, y in cells if 0 <= x < SIDE and 0 <= y < SIDE]
        return sorted(other.id for point in points for other in self.grid.get_agents(point) if other.id != shopper.id)

    def shop(self, shopper: Shopper) -> None:
        """A shopper who cannot pay borrows the price, if its debts allow. The more it owes, the higher the rate."""
        ledger, sellers = self.ledger, self.neighbours(shopper)
        if not sellers:
            return
        seller = sellers[int(len(sellers) * self.chance("seller", shopper))]
        price = 5 + 20 * self.chance("price", shopper)
        if ledger.try_post("purchase", shopper.id, seller, price):
            return
        debt = -ledger.available(shopper.id, "loans")
        if debt + price <= CREDIT_LIMIT:
            ledger.post("loan", shopper.id, self.bank, price, ref=ledger.period, terms={"rate": 0.01 + debt / 2_000})
            ledger.post("purchase", shopper.id, seller, price)

    def service_loans(self, shopper: Shopper) -> None:
        """It pays the interest, and then each whole loan, as far as its money goes."""
        ledger, loans = self.ledger, self.ledger.positions("loans", shopper.id)
        ledger.try_post("loan_interest", shopper.id, self.bank, loans.amount * loans.terms["rate"], ref=loans.ref)
        ledger.try_post("loan_repayment", shopper.id, self.bank, units=loans.units, ref=loans.ref)

    def have_children(self, parents: list[Shopper]) -> None:
        """A parent's id is the key of its child, which is born in the same cell and gets half of the money."""
        ids = [parent.id for parent in parents]
        children = self.add_shoppers({parent.id: self.grid.get_location(parent) for parent in parents})
        self.ledger.post("gift", ids, children, self.ledger.available(ids, "deposits") / 2)

    def bury(self, dead: list[Shopper]) -> None:
        """The bank writes off their loans, and inherits their deposits."""
        ids = [shopper.id for shopper in dead]
        self.ledger.distribute("loan_default", ids, over="loans")
        self.ledger.retire(ids, heir=self.bank)
        for shopper in dead:
            self.context.remove(shopper)


def run(folder: str | Path | None, comm: MPI.Intracomm, *, steps: int = 40, seed: int = 1) -> sfc.Books:
    chart = sfc.Chart.from_toml(Path(__file__).with_name("chart.toml"))
    with sfc.Ledger(chart, folder, comm=comm) as ledger:
        runner = schedule.init_schedule_runner(comm)
        runner.schedule_repeating_event(1, 1, Town(ledger, comm, seed).step)
        runner.schedule_stop(steps)
        runner.execute()
    return ledger.books()


KINDS = "select kind, count(*) as transactions, sum(amount) as amount from journal group by kind order by kind"

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="a new folder to keep the run in")
    books = run(parser.parse_args().folder, MPI.COMM_WORLD)
    if MPI.COMM_WORLD.rank == 0:
        print(books.sql(KINDS).to_string(index=False), books.balance_sheet_matrix(), books.audit(), sep="\n\n")
        print("Digest:", books.digest())
