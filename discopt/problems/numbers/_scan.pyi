from discopt._types import Array, Number

def plain_numbers(data: object) -> Array | None:
    """A read-only copy of a flat list of ints and floats, or of a contiguous int64 or float64
    array, if all are finite. None for anything else."""

def plain_stages(data: object) -> tuple[Array, Array] | None:
    """Likewise for a list of such lists: their numbers joined, and where each list starts."""

def filled(count: int, number: int) -> Array: ...
def any_negative(array: Array) -> bool: ...
def plain_items(values: Array, weights: Array, capacity: object, copies: object) -> Array | None:
    """The copies that fit, if this is a 0/1 knapsack of small integers that are not negative."""

def limit_copies(weights: Array, capacity: int, copies: Array) -> None:
    """Lower each of `copies` to what fits."""

def item_reach(row: Array, copies: Array) -> int:
    """The sum of ``abs(row) * copies``, up to 2**62."""

def stage_reach(row: Array, starts: Array) -> Number:
    """The sum over the stages of their largest magnitude; for integers, up to 2**62."""

def decimal_digits(row: Array) -> int | None:
    """The fewest decimal places that write every number in at most 14 digits. Whole numbers
    may run to 2**53."""

def to_fixed(row: Array, factor: float, exponent: int = 0) -> tuple[Array, bool]:
    """``row * factor * 2**exponent`` rounded to int64, which it must fit, and whether any
    number kept fewer than 34 bits."""

def smallest_size(numbers: Array) -> float:
    """The least magnitude other than 0, or 1e300 if there is none."""
