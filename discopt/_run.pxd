from ._array_memory cimport ArrayMemory
from ._core cimport dopt_run


cdef class Run:
    cdef dopt_run c
    cdef readonly object progress
    cdef object shown
    cdef double shown_at
    cdef ArrayMemory arrays
    cdef int depth
    cdef readonly object error
    cdef readonly dict stats
    cdef readonly int threads
    cdef readonly object executor
    cdef readonly object tuning
    cdef public object watch
    cdef public object subject
    cdef bint is_refusal(self, error)
    cdef bint poll(self) noexcept
