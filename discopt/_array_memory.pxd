from ._core cimport dopt_run


cdef extern from "numpy/arrayobject.h":
    ctypedef struct PyDataMemAllocator:
        void *ctx
        void *(*malloc)(void *context, size_t size) noexcept nogil
        void *(*calloc)(void *context, size_t count, size_t size) noexcept nogil
        void *(*realloc)(void *context, void *block, size_t size) noexcept nogil
        void (*free)(void *context, void *block, size_t size) noexcept nogil

    ctypedef struct PyDataMem_Handler:
        char name[127]
        unsigned char version
        PyDataMemAllocator allocator


ctypedef struct Account:
    PyDataMem_Handler handler  # first, since NumPy is given the account's address
    dopt_run *run  # NULL once the run is gone
    bint refused


cdef class ArrayMemory:
    cdef Account *account
    cdef object ours, others
    cdef int watch(self, dopt_run *run) except -1
    cdef int toggle(self) except -1
