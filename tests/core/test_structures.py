"""Each C structure, step by step against a Python model. All end with no bytes held."""

import heapq
from itertools import count

from hypothesis import given
from hypothesis import strategies as st

from discopt._run import Run
from discopt.testing import _probes

KEYS = st.integers(-3, 3) | st.integers(-(2**63), 2**63 - 1)
FAILURE = st.integers(-1, 4)


@given(st.lists(st.none() | KEYS | KEYS, min_size=60, max_size=300), FAILURE)
def test_heap_pops_as_heapq_does_and_survives_a_failed_push(steps, failure):
    run, model = _probes.FaultyRun(allocations=failure), []
    heap = _probes.Heap(run)
    for serial, key in enumerate(steps):
        if key is None and model:
            assert heap.pop() == heapq.heappop(model)
        elif key is not None and heap.push(key, serial, 7 * serial):
            heapq.heappush(model, (key, serial, 7 * serial))
        assert heap.audit() and len(heap) == len(model)
    assert [heap.pop() for _ in model] == sorted(model)
    del heap
    assert run.core_bytes == 0


@given(st.lists(st.none() | KEYS, min_size=60, max_size=300), st.integers(1, 21), FAILURE)
def test_node_pool_keeps_payloads_and_reuses_slots(steps, size, failure):
    run, model, most = _probes.FaultyRun(allocations=failure), [], 0
    pool = _probes.NodePool(run, size)
    for serial, key in enumerate(steps):
        payload = bytes((serial + i) % 256 for i in range(size))
        if key is None and model:
            assert pool.pop() == heapq.heappop(model)[::2]
        elif key is not None and pool.push(key, payload):
            heapq.heappush(model, (key, serial, payload))
        most = max(most, len(model))
        assert pool.audit() and (len(pool), pool.slots) == (len(model), most)
    del pool
    assert run.core_bytes == 0


@given(st.lists(st.tuples(st.integers(0, 99), KEYS, st.integers(0, 9)), min_size=40, max_size=60))
def test_plan_tree_rebuilds_plans_and_collects_the_rest(steps):
    run, names = Run(), count()
    tree, model = _probes.PlanTree(run), {}  # handle -> its path of (name, choice)
    for pick, choice, action in steps:
        handles = sorted(model)
        if action == 0:
            kept = handles[pick % 2 :: 2]
            model = dict(zip(tree.collect(kept), (model[node] for node in kept), strict=True))
            assert len(tree) == len({step for path in model.values() for step in path})
        else:
            parent = [None, *handles][pick % (len(handles) + 1)]
            path = model.get(parent, ())
            model[tree.add(parent, len(path), choice)] = (*path, (next(names), choice))
        assert tree.audit()
        for node, path in model.items():
            assert tree.plan(node) == [choice for _, choice in path] + [0] * (64 - len(path))
    del tree
    assert run.core_bytes == 0


@given(st.lists(st.tuples(st.integers(0, 3), st.none() | st.integers(0, 3000))))
def test_allocator_counts_every_byte_and_refuses_past_the_limit(steps):
    run, blocks, sizes, peak, refused = Run(memory_limit=5000), {}, {}, 0, False
    for name, size in steps:
        if size is None:
            blocks.pop(name, None)
            sizes.pop(name, None)
        else:
            others = sum(each + 16 for other, each in sizes.items() if other != name)
            fits = others + size + 16 <= 5000
            assert blocks.setdefault(name, _probes.Block(run)).resize(size, 1) == fits
            refused |= not fits
            if name in sizes:
                kept = min(size, sizes[name])
                assert blocks[name].read(kept) == bytes([name]) * kept
            if fits:
                sizes[name] = size
                blocks[name].fill(size, name)
        assert run.core_bytes == sum(each + 16 for each in sizes.values())
        assert run.reason == ("memory_limit" if refused else None)
        peak = max(peak, run.core_bytes)
    blocks.clear()
    run.finish(None)
    assert (run.core_bytes, run.stats["peak_bytes"]) == (0, peak)


def test_allocator_refuses_a_size_that_would_wrap():
    assert not _probes.Block(Run()).resize(2**61, 8)


@given(st.lists(KEYS | st.integers(0, 2000), min_size=25, max_size=400), st.integers(0, 400))
def test_sort_is_stable_and_select_agrees(keys, rank):
    rank %= len(keys)
    order, key, above = _probes.sort_and_select(Run(), keys, rank)
    assert order == sorted(range(len(keys)), key=keys.__getitem__)
    assert (key, above) == (sorted(keys, reverse=True)[rank], sum(k > key for k in keys))
