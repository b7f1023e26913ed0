"""The cost and the flows of a location plan, from the C core's transportation solver."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport SIZE_MAX

from discopt._arrays cimport integers, reals
from discopt._core cimport DOPT_NO_SCORE

import numpy as np

cnp.import_array()


cdef class Location:
    def __init__(self, network):
        blocks, uses = network.blocks, network.uses
        self.arrays = [network]
        self.c.stages, self.c.blocks = len(network.starts) - 1, len(blocks)
        self.c.limits, self.c.market_count = len(network.most), len(network.markets)
        self.c.starts, self.c.fixed = integers(network.starts), reals(network.fixed)
        if network.whole_fixed is not None:
            self.c.whole_fixed = integers(network.whole_fixed)
        self.c.block_starts = integers(self.keep(np.cumsum([0] + [b.stages for b in blocks])))
        self.c.weight = integers(self.keep(np.concatenate([b.weights for b in blocks])))
        self.c.low = integers(self.keep([b.low for b in blocks]))
        self.c.high = integers(self.keep([b.high for b in blocks]))
        self.c.use_starts, self.c.use_index = integers(uses.indptr), integers(uses.indices)
        self.c.use, self.c.most = integers(uses.data), integers(network.most)
        room = self.keep(np.zeros(self.c.market_count * sizeof(dopt_market), np.int64))
        cdef dopt_market *markets = <dopt_market *>cnp.PyArray_DATA(room)
        self.c.markets = markets
        for k, market in enumerate(network.markets):
            goods, cost = market.goods, market.cost
            shipping = self.keep(cost.T if market.kind == DOPT_INBOUND else cost)
            markets[k] = dopt_market(
                market.kind, market.first, cost.shape[0], cost.shape[1], integers(goods.loads),
                integers(goods.amounts), reals(cost), reals(shipping), goods.tolerance)

    cdef object keep(self, array):
        self.arrays.append(np.ascontiguousarray(array))
        return self.arrays[-1]


# The run must outlive the memory that it counts, even when both are collected as garbage.
@cython.no_gc_clear
cdef class LocationEvaluator:
    cdef dopt_evaluator c
    cdef dopt_arena arena
    cdef Location location
    cdef Run run

    def __init__(self, network, Run run not None):
        self.location, self.run, self.arena.run = Location(network), run, &run.c
        dopt_evaluator_init(&self.c, &self.arena, &self.location.c)

    def __dealloc__(self):
        dopt_arena_release(&self.arena)

    def score(self, x):
        plan = np.ascontiguousarray(x, np.int64)
        cdef const int64_t *options = integers(plan)
        cdef int64_t score = DOPT_NO_SCORE
        if len(plan) != <Py_ssize_t>self.location.c.stages:
            raise ValueError("expected an option per stage")
        if not self.arena.failed:
            with nogil:
                score = dopt_evaluator_score(&self.c, options, DOPT_NO_SCORE, NULL)
        return None if score == DOPT_NO_SCORE else score

    def flows(self, size_t market):
        if self.arena.failed or market >= self.location.c.market_count:
            raise IndexError(market)
        cdef const dopt_transport *transport = &self.c.transports[market]
        flows = np.zeros((transport.suppliers, transport.customers), np.int64)
        cdef int64_t *cells = integers(flows)
        cdef size_t node, route
        for node in range(transport.suppliers + transport.customers):
            route = dopt_transport_route(transport, node)
            if route != SIZE_MAX:
                cells[route] = transport.flow[node]
        return flows
