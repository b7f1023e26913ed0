from libc.stdint cimport int64_t

from ._core cimport dopt_run
from ._run cimport Run


cdef extern from "base/archive.h" nogil:
    ctypedef struct dopt_archive:
        size_t objectives, length, count, used
        bint ties

    void dopt_archive_init(dopt_run *run, dopt_archive *archive, size_t objectives, size_t length,
                           bint ties)
    void dopt_archive_release(dopt_archive *archive)
    bint dopt_archive_covers(const dopt_archive *archive, const int64_t *point)
    void dopt_archive_remove(dopt_archive *archive, const int64_t *point)
    int64_t *dopt_archive_add(dopt_archive *archive, const int64_t *point)
    const int64_t *dopt_archive_point(const dopt_archive *archive, size_t index)
    int64_t *dopt_archive_plan(const dopt_archive *archive, const int64_t *point)


cdef class Archive:
    cdef dopt_archive c
    cdef Run run
