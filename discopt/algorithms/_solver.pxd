from libc.stdint cimport int64_t

from .._core cimport dopt_request
from .._run cimport Run


cdef class Solver:
    cdef readonly object data
    cdef readonly Run run
    cdef int64_t width
    cdef dict call(self, const dopt_request *request)
