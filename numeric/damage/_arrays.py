"""The arguments of the fast module, checked and broadcast."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._domain import COUNT, requirements

Array = NDArray[np.float64]


class Parts(NamedTuple):
    short: Array  # the chance that a cycle ends by damage, 1 − G^(N)
    extra: Array  # Ω/A
    length: Array  # the mean length of a cycle
    phi: Array  # Φ/A, over exp(log_scale)
    log_scale: Array


class System(NamedTuple):
    delta: Array
    n: Array
    zeta: Array
    mu: Array
    c0: Array
    c_rm: Array
    c_pm: Array
    c_cm: Array

    @property
    def k(self) -> Array:
        return self.c_pm - self.c_rm

    def scaled(self, value: Array, log_scale: Array | float = 0.0) -> Array:
        """A · value · exp(log_scale). The exponential comes in halves, which underflow later."""
        with np.errstate(under="ignore"):
            half = np.exp((log_scale - (self.zeta - self.delta) / self.mu) / 2)
            return (self.c_cm - self.c_pm) * value * half * half


def checked(*arguments: ArrayLike) -> System:
    values: dict[str, Array] = {}
    # With no δ given, ζ stands in for it, so ζ is looked at first.
    for name, argument in sorted(
        zip(System._fields, arguments, strict=True), key=lambda pair: pair[0] != "zeta"
    ):
        try:
            if np.iscomplexobj(argument):
                raise TypeError
            values[name] = np.asarray(argument, dtype=np.float64)
        except (TypeError, ValueError):
            raise ValueError(f"{name} must be real numbers, not {argument!r}") from None
        if name != "n":
            _require(name, np.isfinite(values[name]), "finite", values[name])
    try:
        np.broadcast_shapes(*(value.shape for value in values.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {value.shape}" for name, value in values.items() if value.ndim)
        raise ValueError(f"the shapes do not broadcast: {shapes}") from None
    n = values["n"]
    for name, allowed, wanted in (
        ("n", (n >= 1) & (np.floor(n) == n), COUNT),
        *requirements(values),
    ):
        _require(name, allowed, wanted, values[name])
    return System(*np.broadcast_arrays(*(values[name] for name in System._fields)))


def _require(name: str, allowed: Any, wanted: str, value: Array) -> None:
    if not np.all(allowed):
        culprit = np.broadcast_to(value, np.shape(allowed))[~allowed].flat[0]
        raise ValueError(f"{name} must be {wanted}, not {culprit}")
