from libc.stdint cimport int64_t, uint32_t

from discopt._core cimport dopt_heap, dopt_run
from discopt._run cimport Run


cdef enum Encoding:
    INTEGERS  # Every key is an int64, and is its own C key.
    DOUBLES  # Every key is exactly a double, whose rank among all doubles is its C key.
    OBJECTS  # The keys are Python numbers in `fallback`, and the C heap is empty.


cdef class KeyHeap:
    cdef Run run
    cdef dopt_run allocator
    cdef dopt_heap heap
    cdef list fallback
    cdef Encoding encoding
    cdef uint32_t serial, first_free
    cdef char *slots
    cdef size_t slot_bytes, slots_used, slot_capacity, entry_bytes, reserved_bytes

    cdef size_t size(self) noexcept
    cdef object key_at(self, size_t position)
    cdef uint32_t slot_at(self, size_t position) noexcept
    cdef uint32_t *header(self, uint32_t slot) noexcept
    cdef int64_t insert(self, key) except -1
    cdef int64_t remove_least(self) except -1
    cdef int sort(self) except -1
    cdef int64_t claim_slot(self) except -1
    cdef int reserve(self) except -1
    cdef void free_slot(self, uint32_t slot) noexcept
    cdef int admit(self, key) except -1
    cdef bint convert_to_doubles(self) noexcept


cdef class PlanQueue(KeyHeap):
    cdef object dtype
    cdef size_t length, row_bytes

    cpdef push(self, key, plan)
    cpdef least_key(self)
    cpdef truncate(self, size_t count)
    cdef object rows_of(self, list slots)
