"""Priority queues on the C heap (csrc/base/heap.h). See _queue.pyi for their interface."""

cimport numpy as cnp
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY, isnan, signbit
from libc.stdint cimport SIZE_MAX, UINT32_MAX, int64_t, uint32_t
from libc.string cimport memcpy

from discopt._core cimport (
    DOPT_NO_HANDLE, dopt_entry, dopt_free, dopt_heap_pop, dopt_heap_push, dopt_heap_release,
    dopt_run, dopt_run_init,
)
from discopt._run cimport Run

from heapq import heappop, heappush

import numpy as np

cnp.import_array()


cdef extern from "base/arithmetic.h":
    int64_t dopt_key_of(double number)
    double dopt_number_of(int64_t key)

cdef extern from "base/memory.h":
    bint dopt_grow(dopt_run *run, void *address, size_t *capacity, size_t count, size_t size)

# Equal numbers share a C key, so a slot's header records which of them was pushed.
cdef enum:
    INT, FLOAT, NEGATIVE_ZERO

cdef int64_t EXACT_IN_DOUBLE = 1LL << 53
cdef size_t FALLBACK_BYTES = 160  # of the Python objects in one entry of the fallback


cdef inline bint fits_double(int64_t number) noexcept:
    return -EXACT_IN_DOUBLE <= number <= EXACT_IN_DOUBLE


cdef class KeyHeap:
    """Orders keys, and gives each a numbered slot in which a subclass keeps what goes with it.

    A slot is a header and then the subclass's bytes. The header of a free slot links to the next
    free one. Position 0 holds the least key, and after `sort` all positions are in order.

    The blocks come from an allocator without a limit, and are then reserved with the run. A push
    that passes the run's limit thus stops the run but still succeeds, so that the best plan found
    can be reported and no bound overlooks it.
    """

    def __cinit__(self):
        dopt_run_init(&self.allocator, INFINITY, SIZE_MAX)
        self.first_free = DOPT_NO_HANDLE
        self.slot_bytes = sizeof(uint32_t)

    def __dealloc__(self):
        dopt_heap_release(&self.allocator, &self.heap)
        dopt_free(&self.allocator, self.slots)
        if self.run is not None:
            self.run.c.reserved_bytes -= min(self.reserved_bytes, self.run.c.reserved_bytes)

    def __len__(self):
        return self.size()

    @property
    def compares_in_c(self):
        return self.encoding != OBJECTS

    cdef size_t size(self) noexcept:
        return len(self.fallback) if self.encoding == OBJECTS else self.heap.count

    cdef object key_at(self, size_t position):
        if position >= self.size():
            raise IndexError("the queue is empty")
        if self.encoding == OBJECTS:
            return self.fallback[position][0]
        cdef dopt_entry entry = self.heap.entries[position]
        if self.encoding == INTEGERS:
            return entry.key
        cdef uint32_t kind = self.header(entry.item)[0]
        if kind == INT:
            return <int64_t>dopt_number_of(entry.key)
        return -0.0 if kind == NEGATIVE_ZERO else dopt_number_of(entry.key)

    cdef uint32_t slot_at(self, size_t position) noexcept:
        if self.encoding == OBJECTS:
            return self.fallback[position][2]
        return self.heap.entries[position].item

    cdef uint32_t *header(self, uint32_t slot) noexcept:
        return <uint32_t *>(self.slots + slot * self.slot_bytes)

    cdef int64_t insert(self, key) except -1:
        """Add a key, and return its slot."""
        self.admit(key)
        if self.serial == UINT32_MAX:
            self.sort()
        cdef uint32_t slot = self.claim_slot()
        cdef dopt_entry entry = dopt_entry(0, self.serial, slot)
        cdef double number
        self.serial += 1
        self.reserve()
        if self.encoding == OBJECTS:
            heappush(self.fallback, (key, entry.tie, slot))
            return slot
        self.header(slot)[0] = INT if type(key) is int else FLOAT
        if self.encoding == INTEGERS:
            entry.key = key
        else:
            number = key
            if number == 0 and signbit(number):
                self.header(slot)[0], number = NEGATIVE_ZERO, 0
            entry.key = dopt_key_of(number)
        if not dopt_heap_push(&self.allocator, &self.heap, entry):
            raise MemoryError
        return slot

    cdef int64_t remove_least(self) except -1:
        """Return the slot of the least key. Its bytes stay valid until the next `insert`."""
        cdef uint32_t slot
        if self.encoding == OBJECTS:
            slot = heappop(self.fallback)[2]
        else:
            slot = dopt_heap_pop(&self.heap).item
        self.free_slot(slot)
        return slot

    cdef int sort(self) except -1:
        """Sort the entries, which leaves a valid heap, and number them afresh in that order."""
        cdef size_t i, count = self.size()
        cdef dopt_entry entry
        cdef dopt_entry *entries = self.heap.entries
        self.serial = count
        if self.encoding == OBJECTS:
            self.fallback = [(e[0], i, e[2]) for i, e in enumerate(sorted(self.fallback))]
            return 0
        # Heapsort in place leaves the greatest first.
        for i in range(count):
            entry = dopt_heap_pop(&self.heap)
            entries[count - 1 - i] = dopt_entry(entry.key, i, entry.item)
        for i in range(count // 2):
            entries[i], entries[count - 1 - i] = entries[count - 1 - i], entries[i]
        self.heap.count = count
        return 0

    cdef int64_t claim_slot(self) except -1:
        cdef uint32_t slot = self.first_free
        if slot != DOPT_NO_HANDLE:
            self.first_free = self.header(slot)[0]
            return slot
        if self.slots_used == DOPT_NO_HANDLE or (
            self.slots_used == self.slot_capacity
            and not dopt_grow(&self.allocator, &self.slots, &self.slot_capacity,
                              self.slots_used + 1, self.slot_bytes)
        ):
            raise MemoryError
        self.slots_used += 1
        return self.slots_used - 1

    cdef int reserve(self) except -1:
        """Spare capacity is not counted, because it takes no memory until it is written to."""
        cdef size_t size = self.slots_used * self.entry_bytes
        if self.encoding == OBJECTS:
            size += self.slots_used * FALLBACK_BYTES
        if self.run is not None and size > self.reserved_bytes:
            if self.run.reserve(size - self.reserved_bytes):
                self.reserved_bytes = size
        return 0

    cdef void free_slot(self, uint32_t slot) noexcept:
        self.header(slot)[0], self.first_free = self.first_free, slot

    cdef int admit(self, key) except -1:
        """Change to an encoding that holds this key, and all that are queued, exactly."""
        cdef int overflow
        cdef int64_t whole
        if self.size() == 0:
            self.encoding = INTEGERS
        if isinstance(key, float):
            if isnan(key):
                raise ValueError("NaN has no place in an order")
            if self.encoding != INTEGERS or self.convert_to_doubles():
                return 0
        elif self.encoding == OBJECTS:
            return 0
        elif type(key) is int:
            whole = PyLong_AsLongLongAndOverflow(key, &overflow)
            if not overflow and (self.encoding == INTEGERS or fits_double(whole)):
                return 0
        self.sort()
        self.fallback = [(self.key_at(i), i, self.slot_at(i)) for i in range(self.heap.count)]
        self.encoding = OBJECTS
        dopt_heap_release(&self.allocator, &self.heap)
        return 0

    cdef bint convert_to_doubles(self) noexcept:
        """Do so if it is exact. The order is then the same, so the heap stays valid."""
        cdef size_t i
        for i in range(self.heap.count):
            if not fits_double(self.heap.entries[i].key):
                return False
        for i in range(self.heap.count):
            self.heap.entries[i].key = dopt_key_of(<double>self.heap.entries[i].key)
        self.encoding = DOUBLES
        return True


cdef class PriorityQueue(KeyHeap):
    cdef list items  # by slot

    def __init__(self, Run run=None):
        self.run, self.items = run, []
        self.entry_bytes = sizeof(dopt_entry) + self.slot_bytes + sizeof(void *)

    @classmethod
    def __class_getitem__(cls, item_type):
        return cls

    def push(self, key, item):
        cdef Py_ssize_t slot = self.insert(key)
        while len(self.items) <= slot:
            self.items.append(None)
        self.items[slot] = item

    def peek(self):
        key = self.key_at(0)
        return key, self.items[self.slot_at(0)]

    def pop(self):
        key = self.key_at(0)
        cdef Py_ssize_t slot = self.remove_least()
        item, self.items[slot] = self.items[slot], None
        return key, item


cdef class PlanQueue(KeyHeap):
    def __init__(self, Run run, size_t length, dtype):
        self.run, self.length, self.dtype = run, length, np.dtype(dtype)
        self.row_bytes = length * self.dtype.itemsize
        # Whole words keep the next header aligned.
        self.slot_bytes += (self.row_bytes + 3) // 4 * 4
        self.entry_bytes = sizeof(dopt_entry) + self.slot_bytes

    cpdef push(self, key, plan):
        cdef cnp.ndarray row = cnp.PyArray_FROM_OTF(
            plan, self.dtype.num, cnp.NPY_ARRAY_IN_ARRAY | cnp.NPY_ARRAY_FORCECAST)
        if <size_t>cnp.PyArray_SIZE(row) != self.length:
            raise ValueError(f"a plan must have {self.length} entries, not {row.size}")
        cdef uint32_t slot = self.insert(key)
        memcpy(self.header(slot) + 1, cnp.PyArray_DATA(row), self.row_bytes)

    cpdef least_key(self):
        return self.key_at(0)

    cpdef truncate(self, size_t count):
        cdef size_t position
        if self.size() <= count:
            return
        self.sort()
        for position in range(count, self.size()):
            self.free_slot(self.slot_at(position))
        if self.encoding == OBJECTS:
            del self.fallback[count:]
        else:
            self.heap.count = count

    def least(self, size_t count):
        self.sort()
        count = min(count, self.size())
        keys = [self.key_at(i) for i in range(count)]
        return keys, self.rows_of([self.slot_at(i) for i in range(count)])

    cdef object rows_of(self, list slots):
        """The plans in these slots, which may be ones that `remove_least` has just freed."""
        cdef cnp.ndarray rows = np.empty((len(slots), self.length), self.dtype)
        cdef char *row = <char *>cnp.PyArray_DATA(rows)
        for slot in slots:
            memcpy(row, self.header(slot) + 1, self.row_bytes)
            row += self.row_bytes
        return rows
