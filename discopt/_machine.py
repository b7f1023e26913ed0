"""What the machine has to offer."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import Any

_ASSUMED_BYTES = 8 << 30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def default_memory_limit() -> int:
    """Half of the physical memory, or of the container's limit where that is lower."""
    size = _ASSUMED_BYTES
    with suppress(AttributeError, OSError, ValueError):
        size = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError), open(path, "rb") as file:
            size = min(size, int(file.read()))
    return size // 2


def workers_of(executor: Any) -> int:
    """How many tasks an executor runs at once, as far as it tells."""
    if hasattr(executor, "nthreads"):
        return max(int(sum(executor.nthreads().values())), 1)
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def pool_of(executor: Any) -> Any:
    """Something whose `submit` returns the standard library's futures."""
    return executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
