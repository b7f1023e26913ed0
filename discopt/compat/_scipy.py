"""What SciPy's interfaces share."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

from discopt._warn import warn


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


@cache
def _option_warning() -> type[Warning]:
    """SciPy warns of an option with a RuntimeWarning, an OptimizeWarning, or one of each."""
    try:
        from scipy.optimize import OptimizeWarning
    except ImportError:
        return RuntimeWarning
    return type("OptimizeWarning", (OptimizeWarning, RuntimeWarning), {})


def warn_of_option(message: str) -> None:
    warn(message, _option_warning())


def known_options(options: Mapping[str, Any] | None, known: str) -> dict[str, Any]:
    """Those that are set. Any others get a warning."""
    given = {name: value for name, value in (options or {}).items() if value is not None}
    if unknown := sorted(set(given).difference(known.split())):
        warn_of_option(f"discopt ignores the options {unknown}")
    return given
