"""Counts the large arrays that NumPy allocates during a run, and refuses those past its limit.

NumPy lets each thread choose the allocator of its new arrays (NEP 49). An array keeps its allocator
alive, so an account may outlast its run.
"""

cimport cython
cimport numpy as cnp
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memset, strcpy

from ._core cimport DOPT_MEMORY_LIMIT, dopt_run_stop

cnp.import_array()

cdef extern from "numpy/arrayobject.h":
    object PyDataMem_SetHandler(object handler)

cdef enum:
    HEADER = 16  # a block starts with the size that was counted, padded to keep its alignment
    SMALL = 1 << 16  # arrays below this size are not counted
    GRACE = 1 << 21  # a run stops at its limit, but gets this much more to hand over its plans


cdef bint admit(Account *account, size_t size) noexcept nogil:
    cdef dopt_run *run = account.run
    cdef size_t total = run.live_bytes + run.array_bytes + size
    if total <= run.byte_limit:
        run.peak_bytes = max(run.peak_bytes, total)
        return True
    dopt_run_stop(run, DOPT_MEMORY_LIMIT)
    account.refused |= total - run.byte_limit > GRACE
    return total - run.byte_limit <= GRACE


cdef void *resize(void *context, void *block, size_t size) noexcept nogil:
    cdef Account *account = <Account *>context
    cdef size_t *start = NULL if block == NULL else <size_t *>(<char *>block - HEADER)
    cdef size_t before = 0 if start == NULL else start[0], counted = size if size >= SMALL else 0
    if account.run != NULL and counted > before and not admit(account, counted - before):
        return NULL
    start = <size_t *>realloc(start, size + HEADER)
    if start == NULL:
        return NULL
    start[0] = counted
    if account.run != NULL:
        account.run.array_bytes += counted - before
    return <char *>start + HEADER


cdef void *allocate(void *context, size_t size) noexcept nogil:
    return resize(context, NULL, size)


cdef void *allocate_zeros(void *context, size_t count, size_t size) noexcept nogil:
    cdef void *block = resize(context, NULL, count * size)
    return block if block == NULL else memset(block, 0, count * size)


cdef void release(void *context, void *block, size_t size) noexcept nogil:
    cdef Account *account = <Account *>context
    if block == NULL:
        return
    cdef size_t *start = <size_t *>(<char *>block - HEADER)
    if account.run != NULL:
        account.run.array_bytes -= start[0]
    free(start)


cdef void close_account(object capsule) noexcept:
    free(PyCapsule_GetPointer(capsule, "mem_handler"))


@cython.no_gc
cdef class ArrayMemory:
    """Part of one run. Arrays that outlive it are no longer counted."""

    def __dealloc__(self):
        if self.account != NULL:
            self.account.run = NULL

    cdef int watch(self, dopt_run *run) except -1:
        cdef Account *account = <Account *>calloc(1, sizeof(Account))
        if account == NULL:
            raise MemoryError
        strcpy(account.handler.name, "discopt")
        account.handler.version, account.run = 1, run
        account.handler.allocator = PyDataMemAllocator(
            account, allocate, allocate_zeros, resize, release)
        self.ours, self.account = PyCapsule_New(account, "mem_handler", close_account), account
        return 0

    cdef int toggle(self) except -1:
        """Start counting this thread's arrays, or go back to the allocator that it had."""
        if self.others is None:
            self.others = PyDataMem_SetHandler(self.ours)
        else:
            PyDataMem_SetHandler(self.others)
            self.others = None
        return 0
