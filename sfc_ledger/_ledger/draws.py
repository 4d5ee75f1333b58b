"""Random numbers that do not depend on the ranks, or on which other numbers were drawn."""

import hashlib
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .amounts import Array, Floats, Ids, as_array, whole_numbers

Words = NDArray[np.uint64]
Rows: TypeAlias = int | slice | list[int] | Array  # whatever picks items of an array
Drawn: TypeAlias = Any  # one value for one agent and one period, and otherwise an array

_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_NUMBERED_PURPOSES = 16


class Streams:
    """Some agents' streams of random numbers, from `Draws.streams`. Index them as you would the ids."""

    def __init__(self, seed: int, keys: Words) -> None:
        self._seed, self._keys = seed, keys

    def __getitem__(self, rows: Rows) -> "Streams":
        return Streams(self._seed, self._keys[rows])


class Draws:
    """Random numbers for agents, which are the same on any number of processes and after a restart.

    Each draw depends only on the seed, a purpose, an agent and a period. `purpose` is text that you choose, such as
    "price", or a number from 0 to 15. Asking again gives the same draw, so give each decision its own purpose. `agents`
    and `period` are integers, or arrays of them. One agent and one period give a single value.

    >>> draws = sfc.Draws(seed=1)
    >>> luck = draws.uniform("luck", [0, 1, 2], period=5)
    >>> float(luck[2]) == draws.uniform("luck", 2, period=5)
    True
    """

    def __init__(self, seed: int) -> None:
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
            raise InputError(f"the seed must be a whole number from 0 to 2^64 − 1; found {seed!r:.60}.")
        self._seed, self._key = int(seed), _mix(np.array([seed], np.uint64))

    def __repr__(self) -> str:
        return f"Draws({self._seed})"

    def uniform(self, purpose: str | int, agents: Ids | Streams, period: Ids = 0) -> Drawn:
        """Floats from 0 up to, and not including, 1."""
        words, scalar = self._words(purpose, agents, period)
        return _shaped(_fractions(words), scalar)

    def normal(self, purpose: str | int, agents: Ids | Streams, period: Ids = 0) -> Drawn:
        """Floats with mean 0 and standard deviation 1, by the method of Box and Muller."""
        words, scalar = self._words(purpose, agents, period)
        angles = 2 * np.pi * _fractions(_mix(words + _GOLDEN_GAMMA))
        return _shaped(np.sqrt(-2 * np.log(1 - _fractions(words))) * np.cos(angles), scalar)

    def integers(self, purpose: str | int, agents: Ids | Streams, period: Ids = 0, *, low: Ids = 0, high: Ids) -> Drawn:
        """Integers from `low` up to, and not including, `high`, as in numpy. Either may differ by agent."""
        words, scalar = self._words(purpose, agents, period)
        low, high = whole_numbers(low, "low"), whole_numbers(high, "high")
        if any(bound.size not in (1, words.size) for bound in (low, high)):
            raise InputError(f"low and high must each be one integer, or one for each of the {words.size:,} draws.")
        if (low >= high).any():
            raise InputError("high must be above low, since it is itself never drawn.")
        spans = np.atleast_1d(high).view(np.uint64) - np.atleast_1d(low).view(np.uint64)
        return _shaped((words % spans).view(np.int64) + low, scalar)

    def choice(
        self,
        purpose: str | int,
        agents: Ids | Streams,
        period: Ids = 0,
        *,
        options: ArrayLike,
        weights: ArrayLike | None = None,
    ) -> Drawn:
        """One of the `options` for each agent: all equally likely, or in proportion to `weights`."""
        words, scalar = self._words(purpose, agents, period)
        options = as_array(options, "options")
        if not options.ndim or not options.size:
            raise InputError("options must be a list or an array, with at least one entry.")
        bounds = np.cumsum(np.ones(len(options)) if weights is None else _weights(weights, len(options)))
        return _shaped(options[np.searchsorted(bounds / bounds[-1], _fractions(words), side="right")], scalar)

    def streams(self, agents: Ids) -> Streams:
        """Prepare the agents' draws once, to make later draws twice as fast.

        Pass the result, or a part of it such as `streams[rows]`, in place of `agents`. The numbers do not change.
        """
        ids = whole_numbers(agents, "agent")
        keys: Words = ids.reshape(-1).view(np.uint64) * _GOLDEN_GAMMA + (self._key + _GOLDEN_GAMMA)
        return Streams(self._seed, _mix(keys).reshape(ids.shape))

    def _words(self, purpose: str | int, agents: Ids | Streams, period: Ids) -> tuple[Words, bool]:
        """Each agent has a splitmix64 stream, and a period and a purpose name a place in it."""
        streams = agents if isinstance(agents, Streams) else self.streams(agents)
        keys, periods = streams._keys, whole_numbers(period, "period")
        if streams._seed != self._seed:
            raise InputError(f"these streams were made by Draws({streams._seed}), and not by {self!r}.")
        if keys.size != periods.size and 1 not in (keys.size, periods.size):
            raise InputError(f"there are {keys.size:,} agents and {periods.size:,} periods. Give one, or one for each.")
        places = periods.reshape(-1).view(np.uint64) * np.uint64(_NUMBERED_PURPOSES) + _number(purpose)
        words: Words = np.add(keys, places * _GOLDEN_GAMMA)
        return _mix(words), not (keys.ndim or periods.ndim)


def _number(purpose: str | int) -> np.uint64:
    if isinstance(purpose, str):
        return _hash(purpose)
    if isinstance(purpose, int) and 0 <= purpose < _NUMBERED_PURPOSES:
        return np.uint64(purpose)
    raise InputError(
        f'the purpose comes first, as text such as "price" or a number from 0 to 15; found {purpose!r:.60}.'
    )


@lru_cache(1024)
def _hash(text: str) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.sha256(text.encode(errors="surrogatepass")).digest()[:8], "little"))


def _weights(weights: ArrayLike, count: int) -> Floats:
    try:
        values = as_array(weights, "weights").astype(np.float64)
    except (TypeError, ValueError):
        raise InputError("weights must be numbers.") from None
    if values.shape != (count,):
        raise InputError(f"there are {count:,} options and {values.size:,} weights.")
    if not (np.isfinite(values) & (values >= 0)).all() or not values.any():
        raise InputError("weights must be finite and not negative, and at least one must be above 0.")
    return np.asarray(values / values.max())


def _fractions(words: Words) -> Floats:
    return np.multiply((words >> np.uint64(11)).view(np.int64), 2.0**-53, dtype=np.float64)


def _shaped(values: Array, scalar: bool) -> Drawn:
    return values.item() if scalar else values


def _mix(words: Words) -> Words:
    words ^= words >> np.uint64(30)
    words *= np.uint64(0xBF58476D1CE4E5B9)
    words ^= words >> np.uint64(27)
    words *= np.uint64(0x94D049BB133111EB)
    words ^= words >> np.uint64(31)
    return words
