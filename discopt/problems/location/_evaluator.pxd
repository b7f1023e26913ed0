from libc.stdint cimport int64_t

from discopt._core cimport dopt_run
from discopt._run cimport Run


cdef extern from "location/location.h" nogil:
    ctypedef struct dopt_arena:
        dopt_run *run
        void *last
        bint failed

    ctypedef struct dopt_transport:
        size_t suppliers, customers
        int64_t pivots
        int64_t *flow

    ctypedef enum dopt_market_kind:
        DOPT_INBOUND

    ctypedef struct dopt_market:
        dopt_market_kind kind
        size_t first, ports, parties
        const int64_t *load
        const int64_t *amount
        const double *cost
        const double *shipping
        int64_t tolerance

    ctypedef struct dopt_location:
        size_t stages, blocks, limits, market_count
        const int64_t *starts
        const double *fixed
        const int64_t *whole_fixed
        const int64_t *block_starts
        const int64_t *weight
        const int64_t *low
        const int64_t *high
        const int64_t *use_starts
        const int64_t *use_index
        const int64_t *use
        const int64_t *most
        const dopt_market *markets

    ctypedef struct dopt_evaluator:
        dopt_transport *transports
        int64_t evaluated

    void dopt_arena_release(dopt_arena *arena)
    size_t dopt_transport_route(const dopt_transport *transport, size_t node)
    bint dopt_evaluator_init(dopt_evaluator *self, dopt_arena *arena, const dopt_location *problem)
    int64_t dopt_evaluator_score(dopt_evaluator *self, const int64_t *x, int64_t least,
                                 const double *floors)


cdef class Location:
    cdef dopt_location c
    cdef list arrays
    cdef object keep(self, array)
