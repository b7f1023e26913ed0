# Raw access to NumPy arrays. Memoryviews would cost more than solving a small problem does.
cimport numpy as cnp
from libc.stdint cimport int64_t


cdef inline int64_t *integers(cnp.ndarray array) except NULL:
    if (array is None or cnp.PyArray_TYPE(array) != cnp.NPY_INT64
            or not cnp.PyArray_ISCARRAY_RO(array)):
        raise TypeError("expected a contiguous int64 array")
    return <int64_t *>cnp.PyArray_DATA(array)


cdef inline double *reals(cnp.ndarray array) except NULL:
    if (array is None or cnp.PyArray_TYPE(array) != cnp.NPY_FLOAT64
            or not cnp.PyArray_ISCARRAY_RO(array)):
        raise TypeError("expected a contiguous float64 array")
    return <double *>cnp.PyArray_DATA(array)


cdef inline int64_t *words(cnp.ndarray plan) except NULL:
    """A plan as the core holds it: whole numbers, or the bits of doubles."""
    if plan is not None and cnp.PyArray_TYPE(plan) == cnp.NPY_FLOAT64:
        return <int64_t *>reals(plan)
    return integers(plan)


cdef inline cnp.ndarray new_vector(cnp.npy_intp count, int kind):
    return cnp.PyArray_EMPTY(1, &count, kind, 0)
