cimport cython
from libc.stdint cimport int64_t

from sfc_ledger._ledger.book.columns cimport Column, Rows

cdef int64_t WIDTH, HAS_QUANTITY, HAS_REF, KIND_SHIFT


@cython.final
cdef class RowBuffer:
    cdef readonly int64_t count
    cdef int64_t _full_at
    cdef Column _numbers

    cpdef bint is_full(self) noexcept

    @cython.locals(
        numbers=Column, needed=int64_t, tag=int64_t, row=Py_ssize_t, units=int64_t, quantity=int64_t, start=int64_t
    )
    cdef append(self, int64_t kind_code, Rows rows, Py_ssize_t count, bint has_ref)
