"""Check the mathematics of a paper: prove what is right, refute what is wrong, find the typo.

The names in `__all__`, and `corrigenda.numeric.damage.precise` and `.fast`, are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._checking import check, check_formula
    from ._derive import derive
    from ._policy import Policy, policy
    from ._report import Report
    from .symbolic._errors import InputError

__all__ = ["InputError", "Policy", "Report", "check", "check_formula", "derive", "policy"]

# Loaded on first use, so that importing the fast module does not import SymPy.
_HOMES = {
    "InputError": ".symbolic._errors",
    "Report": "._report",
    "check": "._checking",
    "check_formula": "._checking",
    "derive": "._derive",
    "Policy": "._policy",
    "policy": "._policy",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
