"""Single passes over a problem's numbers. See _scan.pyi for what each does."""

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.object cimport PyObject
from cpython.sequence cimport PySequence_Fast_GET_SIZE, PySequence_Fast_ITEMS
from libc.math cimport fabs, ldexp
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.string cimport memcpy

from discopt._arrays cimport integers, new_vector, reals
from discopt._core cimport DOPT_SUM_LIMIT

import numpy as np

cnp.import_array()

cdef double WHOLE = 2.0 ** 53
cdef double SHORT = 1e14
cdef int MOST_DIGITS = 22  # the last power of ten that a double holds exactly


cdef inline cnp.ndarray frozen(cnp.ndarray array):
    cnp.PyArray_CLEARFLAGS(array, cnp.NPY_ARRAY_WRITEABLE)
    return array


cdef inline bint is_list(object data) noexcept:
    return type(data) is list or type(data) is tuple


cdef bint copy_items(object data, cnp.ndarray out, Py_ssize_t start, bint whole) except -1:
    """Copy plain ints, or also finite floats; False on meeting anything else."""
    cdef PyObject **items = PySequence_Fast_ITEMS(data)
    cdef void *numbers = cnp.PyArray_DATA(out)
    cdef int overflow = 0
    cdef int64_t integer
    cdef double real
    cdef Py_ssize_t i
    for i in range(PySequence_Fast_GET_SIZE(data)):
        if type(<object>items[i]) is int:
            integer = PyLong_AsLongLongAndOverflow(<object>items[i], &overflow)
            if overflow:
                return False
            if whole:
                (<int64_t *>numbers)[start + i] = integer
            else:
                (<double *>numbers)[start + i] = <double>integer
        elif not whole and type(<object>items[i]) is float:
            real = PyFloat_AS_DOUBLE(<object>items[i])
            if real - real != 0:
                return False
            (<double *>numbers)[start + i] = real
        else:
            return False
    return True


cdef object join(object rows, Py_ssize_t count):
    cdef Py_ssize_t start
    for kind in (cnp.NPY_INT64, cnp.NPY_FLOAT64):
        out = new_vector(count, kind)
        start = 0
        for row in rows:
            if not copy_items(row, out, start, kind == cnp.NPY_INT64):
                break
            start += len(row)
        else:
            return frozen(out)
    return None


cdef bint all_finite(cnp.ndarray array) except -1:
    cdef const uint64_t *bits = <const uint64_t *>reals(array)
    cdef uint64_t carries = 0, one = 1
    cdef Py_ssize_t i
    for i in range(cnp.PyArray_SIZE(array)):
        carries |= (bits[i] & (<uint64_t>0x7FF << 52)) + (one << 52)
    return not carries >> 63


def plain_numbers(data):
    if is_list(data):
        return join((data,), len(data))
    if not cnp.PyArray_CheckExact(data) or not cnp.PyArray_ISCARRAY_RO(data):
        return None
    cdef int kind = cnp.PyArray_TYPE(data)
    if kind != cnp.NPY_INT64 and (kind != cnp.NPY_FLOAT64 or not all_finite(data)):
        return None
    out = cnp.PyArray_EMPTY(cnp.PyArray_NDIM(data), cnp.PyArray_DIMS(data), kind, 0)
    memcpy(cnp.PyArray_DATA(out), cnp.PyArray_DATA(data), cnp.PyArray_NBYTES(data))
    return frozen(out)


def plain_stages(data):
    if not is_list(data):
        return None
    cdef cnp.ndarray starts = new_vector(len(data) + 1, cnp.NPY_INT64)
    cdef int64_t *start = integers(starts)
    start[0] = 0
    for stage in data:
        if not is_list(stage):
            return None
        start[1] = start[0] + len(stage)
        start += 1
    numbers = join(data, start[0])
    return None if numbers is None else (numbers, starts)


def filled(Py_ssize_t count, int64_t number):
    cdef cnp.ndarray out = new_vector(count, cnp.NPY_INT64)
    cdef int64_t *numbers = integers(out)
    cdef Py_ssize_t i
    for i in range(count):
        numbers[i] = number
    return out


cdef int64_t all_bits(cnp.ndarray array) except? -1:
    """Negative if any number is; otherwise no less than the largest."""
    cdef const int64_t *numbers = integers(array)
    cdef int64_t bits = 0
    cdef Py_ssize_t i, count = cnp.PyArray_SIZE(array)
    for i in range(count):
        bits |= numbers[i]
    return bits


def any_negative(cnp.ndarray array):
    if cnp.PyArray_TYPE(array) != cnp.NPY_INT64:
        return bool((array < 0).any())
    return all_bits(array) < 0


def plain_items(cnp.ndarray values, cnp.ndarray weights, capacity, copies):
    if (type(capacity) is not int or type(copies) is not int or copies != 1
            or not 0 <= capacity < DOPT_SUM_LIMIT):
        return None
    cdef Py_ssize_t count = cnp.PyArray_SIZE(values)
    cdef int64_t bits = 0
    for array in (values, weights):
        if (cnp.PyArray_TYPE(array) != cnp.NPY_INT64 or cnp.PyArray_NDIM(array) != 1
                or cnp.PyArray_SIZE(array) != count):
            return None
        bits = all_bits(array)
        if bits < 0 or <double>bits * count > DOPT_SUM_LIMIT // 2:
            return None
    most = filled(count, 1)
    if bits > capacity:
        limit_copies(weights, capacity, most)
    return most


def limit_copies(cnp.ndarray weights, int64_t capacity, cnp.ndarray copies):
    cdef const int64_t *weight = integers(weights)
    cdef int64_t *most = integers(copies)
    cdef Py_ssize_t i
    for i in range(cnp.PyArray_SIZE(copies)):
        if weight[i] > capacity:
            most[i] = 0
        elif most[i] > 1 and weight[i] > 0:
            most[i] = min(most[i], capacity // weight[i])


cdef inline uint64_t magnitude(int64_t number) noexcept:
    return -<uint64_t>number if number < 0 else <uint64_t>number


def item_reach(cnp.ndarray row, cnp.ndarray copies):
    cdef const int64_t *number = integers(row)
    cdef const int64_t *most = integers(copies)
    cdef uint64_t total = 0, term
    cdef Py_ssize_t i
    for i in range(cnp.PyArray_SIZE(copies)):
        term = magnitude(number[i])
        if most[i] > 1 and term > <uint64_t>(INT64_MAX // most[i]):
            return DOPT_SUM_LIMIT
        total += term * <uint64_t>most[i]
        if total >= <uint64_t>DOPT_SUM_LIMIT:
            return DOPT_SUM_LIMIT
    return total


def stage_reach(cnp.ndarray row, cnp.ndarray starts):
    cdef const int64_t *start = integers(starts)
    cdef const int64_t *bits = <const int64_t *>cnp.PyArray_DATA(row)
    cdef bint whole = cnp.PyArray_TYPE(row) == cnp.NPY_INT64
    cdef uint64_t largest, total = 0
    cdef double real, real_total = 0
    cdef Py_ssize_t stage, i
    if not whole:
        reals(row)
    for stage in range(cnp.PyArray_SIZE(starts) - 1):
        largest = 0
        if whole:
            for i in range(start[stage], start[stage + 1]):
                largest = max(largest, magnitude(bits[i]))
            total = min(total + largest, <uint64_t>DOPT_SUM_LIMIT)
        else:
            # The bits of doubles without their signs sort as the magnitudes do.
            for i in range(start[stage], start[stage + 1]):
                largest = max(largest, <uint64_t>(bits[i] & INT64_MAX))
            memcpy(&real, &largest, sizeof(real))
            real_total += real
    if whole:
        return total
    return real_total


cdef inline int64_t nearest(double number) noexcept:
    cdef int64_t whole = <int64_t>number
    return whole + <int64_t>(2 * (number - <double>whole))


def decimal_digits(cnp.ndarray row):
    cdef const double *number = reals(row)
    cdef double factor = 1, largest = 0
    cdef int digits = 0
    cdef Py_ssize_t i
    for i in range(cnp.PyArray_SIZE(row)):
        largest = max(largest, fabs(number[i]))
        while largest * factor < (SHORT if digits else WHOLE):
            if <double>nearest(number[i] * factor) / factor == number[i]:
                break
            if digits == MOST_DIGITS:
                return None
            digits += 1
            factor *= 10
        else:
            return None
    return digits


def to_fixed(cnp.ndarray row, double factor, int exponent=0):
    cdef const double *number = reals(row)
    cdef Py_ssize_t i, count = cnp.PyArray_SIZE(row)
    cdef cnp.ndarray out = new_vector(count, cnp.NPY_INT64)
    cdef int64_t *fixed = integers(out)
    # In two halves, because the whole power of two may be beyond the range of a double.
    cdef double first = ldexp(factor, exponent // 2), second = ldexp(1, exponent - exponent // 2)
    cdef int64_t tiny = 0
    for i in range(count):
        fixed[i] = nearest(number[i] * first * second)
        tiny |= (magnitude(fixed[i]) >> 34 == 0) & (number[i] != 0)
    return out, tiny != 0


def smallest_size(numbers):
    """Without a copy of a contiguous array of floats, which may be as large as a run's memory."""
    array = np.ascontiguousarray(numbers, np.float64)
    cdef const double *number = reals(array)
    cdef double least = 1e300
    cdef Py_ssize_t i
    for i in range(cnp.PyArray_SIZE(array)):
        if number[i] != 0 and fabs(number[i]) < least:
            least = fabs(number[i])
    return least
