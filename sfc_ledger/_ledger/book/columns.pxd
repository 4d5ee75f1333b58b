cimport cython
from libc.stdint cimport int64_t


cdef class Column:
    cdef readonly object array
    cdef int64_t[:] at


@cython.final
cdef class LimitedColumn(Column):
    cdef readonly bytes may_be_negative
    cdef public int64_t end


@cython.final
cdef class Rows:
    cdef readonly Column agent, slot, counterparty, units, quantity, ref
    cdef public bint has_quantity
