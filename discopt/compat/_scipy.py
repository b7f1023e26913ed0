"""What SciPy's interfaces share."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any


class _Fields(dict[str, Any]):
    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def optimize_result(**fields: Any) -> Any:
    """SciPy's ``OptimizeResult``; without SciPy, a dict that works alike."""
    try:
        from scipy.optimize import OptimizeResult
    except ImportError:
        return _Fields(fields)
    return OptimizeResult(fields)


def known_options(options: Mapping[str, Any] | None, known: str) -> dict[str, Any]:
    """Those that are set. Any others get a warning."""
    given = {name: value for name, value in (options or {}).items() if value is not None}
    if unknown := sorted(set(given).difference(known.split())):
        warnings.warn(f"discopt ignores the options {unknown}", RuntimeWarning, stacklevel=3)
    return given
