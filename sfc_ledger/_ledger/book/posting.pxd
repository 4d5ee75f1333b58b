cimport cython
from libc.stdint cimport int16_t, int64_t

from sfc_ledger._ledger.agents.registry cimport AgentRegistry
from sfc_ledger._ledger.book.columns cimport Column, LimitedColumn, Rows
from sfc_ledger._ledger.book.position_table cimport PositionTable

cdef int64_t LIMIT, _SLOW_UNCOMPILED
cdef bint _IS_INTERPRETED
cdef list _NO_POSITIONS


@cython.final
cdef class Leg:
    cdef readonly LimitedColumn balances
    cdef readonly int64_t sign
    cdef readonly bint is_counterpartys


@cython.final
cdef class PositionLeg:
    cdef readonly PositionTable table
    cdef readonly int64_t sign


@cython.final
cdef class Kind:
    cdef readonly object rule
    cdef readonly list legs, position_legs, limited_legs, unlimited_legs
    cdef readonly int64_t code
    cdef readonly bint is_internal, is_payment
    cdef readonly bytes admits_agent, admits_counterparty


@cython.final
cdef class Poster:
    cdef AgentRegistry _registry
    cdef dict _doubts
    cdef bint _overdraft_is_final, _is_overdrawn
    cdef public bint allows_overdrafts

    @cython.locals(leg=PositionLeg)
    cpdef list post(self, Kind kind, Rows rows, Py_ssize_t start, Py_ssize_t end)

    @cython.locals(leg=PositionLeg, row=Py_ssize_t, are_payments=bint, has_failed=bint)
    cpdef list post_each(self, Kind kind, Rows rows, Py_ssize_t count, bytearray is_posted)

    @cython.locals(
        payer=Leg, payee=Leg, has_payee=bint, payer_sign=int64_t, payee_sign=int64_t, limit=int64_t,
        payer_balances=int64_t[:], payee_balances=int64_t[:], payer_may_overdraw=cython.p_uchar,
        payee_may_overdraw=cython.p_uchar, payers=int64_t[:], payees=int64_t[:], payer_slots=int64_t[:],
        payee_slots=int64_t[:], amounts=int64_t[:], status_of=int16_t[::1], is_one_account=bint, row=Py_ssize_t,
        highest_payer=int64_t, highest_payee=int64_t, amount=cython.longlong, payer_slot=int64_t, payee_slot=int64_t,
        payer_after=cython.longlong, payee_after=cython.longlong, fits=int64_t,
    )
    cdef Py_ssize_t _try_payments(
        self, list legs, Rows rows, Py_ssize_t start, Py_ssize_t end, unsigned char* is_posted
    ) except -1

    @cython.locals(fits=bint)
    cdef inline bint _try_row(self, Kind kind, Rows rows, Py_ssize_t row) except -1

    @cython.locals(leg=PositionLeg)
    cdef list _judge(self, Kind kind, Rows rows, Py_ssize_t start, Py_ssize_t end)

    @cython.locals(leg=PositionLeg)
    cpdef undo(self, Kind kind, Rows rows, Py_ssize_t start, Py_ssize_t end)

    @cython.locals(leg=Leg, rows=Rows)
    cdef _add_legs(self, list legs, int64_t sign)

    @cython.locals(position_leg=PositionLeg, table=PositionTable, direction=int64_t, leg=Leg)
    cdef inline _move(
        self, list position_legs, list legs, Rows rows, Py_ssize_t start, Py_ssize_t end, int64_t sign
    )

    @cython.locals(
        registry=AgentRegistry, row=Py_ssize_t, item=int64_t, highest_item=int64_t, after=int64_t, is_too_large=bint,
        may_be_negative=bint, is_overdraft=bint,
    )
    cdef inline _add(
        self, LimitedColumn column, Column items, Column owners, Column amounts, int64_t sign, Py_ssize_t start,
        Py_ssize_t end,
    )

    cdef int64_t _note_doubt(self, LimitedColumn column, int64_t item, int64_t after, bint may_be_negative) except? -1

    @cython.locals(column=LimitedColumn, item=int64_t)
    cdef list _resolve_doubts(self)
