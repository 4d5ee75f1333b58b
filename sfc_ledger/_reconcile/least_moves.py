"""The arithmetic of Stone's method: the least moves that close linear gaps.

The optimality conditions are solved as one sparse system. The sums depend on each other, as a matrix's lines and
columns do, so that system is singular. A small ridge makes it regular, and solving again for what is left takes the
ridge out.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._formula.arrays import Floats, Mask

_RIDGE = 1e-12  # on constraints of length 1
_WEIGHT = 1e-6  # of a move of one sd. It is small so that the ridge stays negligible where sds differ a millionfold
_NO_WEIGHT = 1e-8 * _WEIGHT
_MOST_REFINEMENTS = 50


def least_moves(matrix: sparse.csr_array, gaps: Floats, sds: Floats) -> Floats:
    """The moves with `matrix @ moves + gaps = 0` that make Σ (move ÷ sd)² least. An infinite sd means no weight.

    Gaps that no moves can close are left, so the caller must test the result.
    """
    rows, columns = np.flatnonzero(np.diff(matrix.indptr)), np.unique(matrix.indices)
    moves = np.zeros(len(sds))
    if not len(rows):
        return moves
    used, has_weight = matrix[rows][:, columns], np.isfinite(sds[columns])
    units = _units(used, sds[columns])
    scaled = used @ sparse.diags_array(units)
    lengths = _lengths(scaled)
    scaled = sparse.csr_array(sparse.diags_array(1 / lengths) @ scaled)
    moves[columns] = units * _solve(scaled, gaps[rows] / lengths, has_weight)
    return moves


def undetermined(matrix: sparse.csr_array, has_no_weight: Mask) -> Mask:
    """The figures without weight that could move together and change no sum.

    They are all moved at random, and brought back as far as the sums require. Those that stay away are not determined.
    """
    columns = np.flatnonzero(has_no_weight)
    part = sparse.csr_array(matrix[:, columns])
    away = np.random.default_rng(0).uniform(1, 2, len(columns))
    is_loose = np.zeros(len(has_no_weight), bool)
    is_loose[columns] = abs(away + least_moves(part, part @ away, np.ones(len(columns)))) > 1e-8
    return is_loose


def _lengths(matrix: sparse.csr_array) -> Floats:
    return np.asarray(np.sqrt(matrix.multiply(matrix).sum(axis=1)))


def _units(matrix: sparse.csr_array, sds: Floats) -> Floats:
    """Each figure is measured in its sd. One that has none takes that of the loosest sum in which it stands."""
    has_weight = np.isfinite(sds)
    of_sums = _lengths(matrix @ sparse.diags_array(np.where(has_weight, sds, 0)))
    entries, loosest = matrix.tocoo(), np.zeros(len(sds))
    np.maximum.at(loosest, entries.col, of_sums[entries.row] / abs(entries.data))
    units = np.where(has_weight, sds, loosest)
    return np.where(units > 0, units, units.max() or 1.0)


def _solve(matrix: sparse.csr_array, gaps: Floats, has_weight: Mask) -> Floats:
    count = len(has_weight)
    weights = np.where(has_weight, _WEIGHT, 0.0)
    system = sparse.block_array(
        [
            [sparse.diags_array(np.maximum(weights, _NO_WEIGHT)), matrix.T],
            [matrix, -_RIDGE * sparse.eye_array(len(gaps))],
        ],
        format="csc",
    )
    factors = splu(system, permc_spec="COLAMD")
    moves, multipliers, last_step = np.zeros(count), np.zeros(len(gaps)), np.inf
    for _ in range(_MOST_REFINEMENTS):
        left = np.concatenate([weights * moves + matrix.T @ multipliers, matrix @ moves + gaps])
        step = factors.solve(-left)
        moves, multipliers = moves + step[:count], multipliers + step[count:]
        size = abs(step[:count]).max()
        if size >= last_step or size <= 1e-15 * abs(moves).max():
            break
        last_step = size
    return moves
