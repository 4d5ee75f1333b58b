cimport cython
from libc.stdint cimport int64_t

from sfc_ledger._ledger.agents.registry cimport AgentRegistry
from sfc_ledger._ledger.book.columns cimport Column, LimitedColumn, Rows
from sfc_ledger._ledger.book.posting cimport Kind, Poster, PositionLeg
from sfc_ledger._ledger.book.row_buffer cimport RowBuffer

cdef int64_t LIMIT, _NOT_PLAIN
cdef Py_ssize_t _MOST_ROWS
cdef object _LOWEST_WHOLE, _HIGHEST_WHOLE, _FLOAT64, _NDARRAY, _BOOL, _frombuffer


@cython.final
cdef class PlainCalls:
    cdef readonly dict kinds, accounts
    cdef AgentRegistry _registry
    cdef Poster _poster
    cdef RowBuffer _buffer
    cdef Rows _rows
    cdef dict _unsettled
    cdef object _journal, _undo_log
    cdef bint _is_deferred, _has_lists
    cdef bytearray _is_posted
    cdef int64_t _scale
    cdef double _float_scale
    cdef Py_ssize_t _count

    @cython.locals(units=int64_t)
    cpdef units(self, agent, account)

    @cython.locals(units=int64_t)
    cpdef balance(self, agent, account)

    @cython.locals(units=int64_t)
    cpdef available_units(self, agent, account)

    @cython.locals(balances=LimitedColumn, slot=int64_t)
    cdef int64_t _units(self, agent, account) except? -1

    @cython.locals(kind=Kind)
    cpdef bint post(self, name, agent, counterparty, amount, units, quantity, ref, terms) except -1

    @cython.locals(kind=Kind)
    cpdef try_post(self, name, agent, counterparty, amount, units, quantity, ref, terms)

    @cython.locals(leg=PositionLeg)
    cdef _record(self, Kind kind, bint has_ref, terms)

    @cython.locals(kind=Kind, rows=Rows, is_plain=bint)
    cdef Kind _read_post(self, name, agent, counterparty, amount, units, quantity, ref, terms)

    @cython.locals(number=int64_t, row=Py_ssize_t)
    cdef bint _read(self, given, Column column, bint is_currency) except -1

    @cython.locals(number=int64_t, row=Py_ssize_t, count=Py_ssize_t)
    cdef bint _read_each(self, list values, Column column, bint is_currency) except -1

    @cython.locals(rows=Rows, column=Column, row=Py_ssize_t)
    cdef _repeat_first_row(self, Py_ssize_t count)

    @cython.locals(
        rows=Rows, registry=AgentRegistry, row=Py_ssize_t, agent=int64_t, slot=int64_t, counterparty=int64_t, exists=bint
    )
    cdef bint _admit_parties(self, Kind kind) except -1

    cdef bint _are_plain_terms(self, Kind kind, terms) except -1


cdef int64_t _whole_number(value) except? -1

@cython.locals(scaled=double, whole=int64_t, most=int64_t)
cdef int64_t _minor_units(value, int64_t scale) except? -1

@cython.locals(size=double, whole=int64_t, fraction=double)
cdef int64_t _rounded(double number) except? -1
