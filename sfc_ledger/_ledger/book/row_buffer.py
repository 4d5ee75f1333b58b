"""The journal rows of single and short posts, until there are enough for a batch. Compiled with `row_buffer.pxd`."""

from ..amounts import Integers
from .columns import Rows, zeros

FULL_AT = 32_768  # rows

# A row is a tag, and then agent, counterparty, units, quantity and ref. The tag is the kind's code and two flags.
WIDTH = 6
HAS_QUANTITY = 1
HAS_REF = 2
KIND_SHIFT = 2


class RowBuffer:
    def __init__(self) -> None:
        self.count = 0
        self._full_at = FULL_AT
        self._numbers = zeros(64 * WIDTH)

    def is_full(self) -> bool:
        return self.count >= self._full_at

    def append(self, kind_code: int, rows: Rows, count: int, has_ref: bool) -> None:
        """A row whose amount and quantity are both 0 is not written."""
        numbers = self._numbers
        needed = (self.count + count) * WIDTH
        if needed > len(numbers.at):
            numbers.grow(2 * needed, self.count * WIDTH)
        tag = kind_code << KIND_SHIFT | (HAS_QUANTITY if rows.has_quantity else 0) | (HAS_REF if has_ref else 0)
        for row in range(count):
            units = rows.units.at[row]
            quantity = rows.quantity.at[row] if rows.has_quantity else 0
            if units != 0 or quantity != 0:
                start = self.count * WIDTH
                numbers.at[start] = tag
                numbers.at[start + 1] = rows.agent.at[row]
                numbers.at[start + 2] = rows.counterparty.at[row]
                numbers.at[start + 3] = units
                numbers.at[start + 4] = quantity
                numbers.at[start + 5] = rows.ref.at[row]
                self.count += 1

    def read(self, first: int = 0) -> Integers:
        """A table of the rows from this one on. The next post may overwrite it."""
        return self._numbers.array[first * WIDTH : self.count * WIDTH].reshape(-1, WIDTH)

    def take(self, first: int = 0) -> Integers:
        """Remove the rows from this one on. Returns them as `read` does."""
        table = self.read(first)
        self.count = first
        return table


def read_tag(tag: int) -> tuple[int, bool, bool]:
    """The kind's code, and whether the row has a quantity and a ref."""
    return tag >> KIND_SHIFT, bool(tag & HAS_QUANTITY), bool(tag & HAS_REF)
