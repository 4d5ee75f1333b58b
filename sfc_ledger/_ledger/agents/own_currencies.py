"""Each agent's own currency, and the currency of each row of a call."""

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..amounts import AnyIntegers, Array, as_array
from ..rules import Rules

Currencies = NDArray[np.uint8]
"""By their place in the chart's list: one for all rows, or one for each."""


class OwnCurrencies:
    """Every rank knows them all, in one byte an agent. Without currencies in the chart it holds nothing."""

    def __init__(self) -> None:
        self.by_agent = np.zeros(0, np.uint8)  # with headroom at its end

    def add(self, first_agent: int, count: int, currencies: Currencies) -> None:
        end = first_agent + count
        if end > len(self.by_agent):
            self.by_agent = np.concatenate([self.by_agent, np.zeros(max(count, first_agent // 2), np.uint8)])
        self.by_agent[first_agent:end] = currencies

    def of(self, agents: AnyIntegers) -> Currencies:
        """The agents exist."""
        return np.asarray(self.by_agent.take(agents))


def read_currencies(rules: Rules, given: object) -> Currencies:
    """From a name, or from many."""
    if isinstance(given, str) or not rules.currencies:
        return np.array(rules.currency(given), np.uint8)
    names = as_array(given, "currency")
    if not names.ndim:
        return np.array(rules.currency(names.item()), np.uint8)
    numbers = _numbers_of_texts(rules, names) if names.dtype.kind == "U" else None
    if numbers is not None:
        return numbers
    number_of = {name: number for number, name in enumerate(rules.currencies)}
    items = names.tolist()
    try:
        return np.frombuffer(bytes(map(number_of.__getitem__, items)), np.uint8)
    except (KeyError, TypeError):
        return np.array([rules.currency(name) for name in items], np.uint8)  # which refuses the first unknown one


def _numbers_of_texts(rules: Rules, names: Array) -> Currencies | None:
    """A quick way for numpy's own strings, which are slow to compare. None if there is any doubt."""
    width = names.dtype.itemsize // 4
    if not width or not names.dtype.isnative:
        return None
    fitting = [number for number, name in enumerate(rules.currencies) if len(name) <= width]
    known = np.array([rules.currencies[number] for number in fitting], names.dtype).view(np.uint32).reshape(-1, width)
    letters = np.ascontiguousarray(names).view(np.uint32).reshape(-1, width)
    if not fitting:
        return None
    guesses = np.zeros(2**16, np.uint8)
    guesses[_hashes(known)] = np.arange(len(fitting))
    places = guesses.take(_hashes(letters))
    is_right = np.array_equal(known.take(places, axis=0), letters)
    return np.array(fitting, np.uint8).take(places) if is_right else None


def _hashes(letters: NDArray[np.uint32]) -> NDArray[np.uint16]:
    hashes = np.zeros(len(letters), np.uint16)
    for column in letters.T:
        hashes *= 31
        hashes += column.astype(np.uint16)
    return hashes


def currencies_of_new_agents(rules: Rules, given: object, count: int) -> Currencies:
    currencies = np.array(0, np.uint8) if given is None else read_currencies(rules, given)
    if currencies.ndim and len(currencies) != count:
        raise InputError(f"currency has {len(currencies):,} values, where {count:,} or a single one are needed.")
    return currencies
