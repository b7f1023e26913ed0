from ._core cimport dopt_search
from ._run cimport Run


cdef class Search:
    cdef dopt_search c
    cdef readonly Run run
    cdef readonly object plan
    cdef list reformulations
    cdef int depth
    cdef int hold(self, object plan) except -1
    cdef int attach(self) except -1
    cdef void detach(self) noexcept
