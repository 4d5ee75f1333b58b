cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t


@cython.final
cdef class AgentRegistry:
    cdef dict __dict__
    cdef public int64_t rank, size, count
    cdef int16_t[::1] status_of
    cdef int32_t[::1] _place_of
    cdef bint _is_placed

    cdef int64_t own_slot(self, int64_t agent) noexcept
