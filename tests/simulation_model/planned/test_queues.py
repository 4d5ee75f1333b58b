import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from simulation.planned.queues import Queues


def walk(queue, room):
    """The paper's rule, for one firm: oldest first, skipping what does not fit."""
    taken = []
    for arrival, need in list(queue):
        if need <= room:
            room -= need
            taken.append(arrival)
            queue.remove((arrival, need))
    return taken, room


@settings(max_examples=40)
@given(st.lists(st.integers(0, 40), min_size=1, max_size=5), st.integers(1, 140), st.integers(0, 2**32))
def test_lanes_start_the_same_orders_as_walking_each_queue(largest, months, seed):
    random, largest = np.random.default_rng(seed), np.array(largest)
    queues, plain = Queues(largest, months), [[] for _ in largest]
    for month in range(months):
        joining = np.flatnonzero(random.random(len(largest)) < 0.9)
        need = random.integers(0, largest[joining] + 1)
        queues.join(month, joining, need)
        for firm, workers in zip(joining, need, strict=True):
            plain[firm].append((month, workers))
        room = random.integers(-5, largest // 2 + 1) + 60 * (month % 50 == 49)
        expected = [walk(queue, free) for queue, free in zip(plain, room, strict=True)]
        firms, arrivals = queues.take(room)
        assert [(list(arrivals[firms == firm]), room[firm]) for firm in range(len(largest))] == expected
    assert list(queues.length) == [len(queue) for queue in plain]
    saved = {(firm, month) for month in range(months) for firm in Queues.waiting_since(month, queues.state(months))}
    assert saved == {(firm, arrival) for firm, queue in enumerate(plain) for arrival, _ in queue}
