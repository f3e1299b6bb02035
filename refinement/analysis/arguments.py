"""Check the arguments that the analyses share."""

from collections.abc import Collection, Iterable
from numbers import Integral
from typing import Any

from refinement.api import fibers
from refinement.errors import InputError, suggest
from refinement.result import Fibers


def as_fibers(network: Any, options: dict[str, Any]) -> Fibers:
    """A given result, or the fibers of a network under the options of `fibers`."""
    if not isinstance(network, Fibers):
        return fibers(network, **options)
    if options:
        raise InputError(
            f"a result already has its settings; to set {', '.join(options)}, pass the network"
        )
    return network


def whole_number(value: Any, name: str, low: int) -> int:
    """Refuse all but an integer from `low`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < low:
        raise InputError(f"{name} must be a whole number from {low}, not {value!r}")
    return int(value)


def one_of(value: str, what: str, known: Collection[str]) -> None:
    """Refuse all but a known name."""
    if not isinstance(value, str) or value not in known:
        names = ", ".join(known)
        raise InputError(f"there is no {what} {value!r} (known: {names}){suggest(value, known)}")


def listed(given: Any) -> list[Any]:
    """Several values, of which one may be given alone."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def made_by(function: str, value: object, kind: type) -> None:
    """Refuse all but what a function returns."""
    if not isinstance(value, kind):
        raise InputError(f"expected what {function} returns, not this {type(value).__name__}")
