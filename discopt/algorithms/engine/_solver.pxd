from libc.stdint cimport int64_t

from discopt._core cimport dopt_request
from discopt._run cimport Run


cdef class Solver:
    cdef readonly object data
    cdef readonly Run run
    cdef int64_t width
    cdef dict call(self, const dopt_request *request)
