cimport cython
from libc.stdint cimport int32_t, int64_t

from sfc_ledger._ledger.book.columns cimport Column, LimitedColumn, Rows

cdef int64_t NOBODY, _NO_ROW
cdef unsigned char _MOVED, _DESCRIBED


@cython.final
cdef class Chains:
    cdef int64_t mask
    cdef int32_t[::1] first, following

    cdef void link(self, int64_t bucket, int64_t row) noexcept


@cython.final
cdef class PositionTable:
    cdef readonly bint is_real
    cdef readonly int64_t count
    cdef readonly Column agents, counterparties, refs
    cdef readonly LimitedColumn units, quantities
    cdef readonly object terms
    cdef bytearray _marks
    cdef readonly Column found
    cdef list _found_closed
    cdef Chains _by_key, _by_agent
    cdef int64_t _indexed, _latest, _count_when_sorted

    @cython.locals(row=int64_t, agent=int64_t)
    cdef void _index_new_rows(self) noexcept

    cdef bint _has_key(self, int64_t row, int64_t agent, int64_t counterparty, int64_t ref) noexcept

    @cython.locals(row=int64_t)
    cdef int64_t _find(self, int64_t agent, int64_t counterparty, int64_t ref) noexcept

    @cython.locals(row=int64_t)
    cdef int64_t _append(self, int64_t agent, int64_t counterparty, int64_t ref) except -1

    @cython.locals(row=Py_ssize_t, agent=int64_t, counterparty=int64_t, ref=int64_t, found=int64_t, has_terms=bint)
    cpdef locate(self, Rows rows, Py_ssize_t start, Py_ssize_t end)

    @cython.locals(row=Py_ssize_t, count=Py_ssize_t, counterparty=int64_t, found=Column)
    cpdef find(self, Rows rows)

    cdef bint _is_open(self, int64_t row) noexcept

    @cython.locals(agent=int64_t, row=int64_t, keyed_rows=list)
    cdef _open_rows_of(self, set agents)

    @cython.locals(agent=int64_t, row=int64_t, rows=list)
    cdef _all_rows_of(self, agents)

    @cython.locals(row=Py_ssize_t)
    cdef mark_moved(self, Rows rows, Py_ssize_t start, Py_ssize_t end)

    @cython.locals(row=Py_ssize_t, found=int64_t, is_one_row=bint)
    cpdef describe(self, Py_ssize_t start, Py_ssize_t end, given, undo_log)


@cython.locals(short_ref=int64_t, mixed=int64_t)
cdef int64_t _hash(int64_t agent, int64_t counterparty, int64_t ref) noexcept
