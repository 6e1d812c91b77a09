"""The arguments that the model allows, for exact numbers and for arrays alike."""

from collections.abc import Iterator, Mapping
from typing import Any


def requirements(v: Mapping[str, Any]) -> Iterator[tuple[str, Any, str]]:
    """An argument's name, whether it is allowed, and what is asked of it."""
    yield "zeta", v["zeta"] > 0, "positive"
    if "mu" in v:
        yield "mu", v["mu"] > 0, "positive"
    yield "delta", (v["delta"] >= 0) & (v["delta"] <= v["zeta"]), "between 0 and zeta"
    yield "c0", v["c0"] >= 0, "zero or more"
    yield "c_rm", v["c_rm"] >= 0, "zero or more"
    yield "c_pm", v["c_pm"] > v["c_rm"], "greater than c_rm"
    yield "c_cm", v["c_cm"] > v["c_pm"], "greater than c_pm"


COUNT = "a whole number from 1 up, or infinity"
