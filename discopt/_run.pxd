from libc.stdint cimport int64_t

from ._core cimport dopt_run


cdef class Run:
    cdef dopt_run c
    cdef object progress
    cdef object shown
    cdef double shown_at
    cdef size_t charged
    cdef readonly object error
    cdef readonly dict stats
    cdef readonly int threads
    cdef readonly object executor
    cdef public object watch
    cdef public object subject
    cdef bint poll(self) noexcept
    cdef bint report(self, bint last) except -1
