"""Check the mathematics of a paper: prove what is right, refute what is wrong, find the typo.

The names in `__all__`, and `corrigenda.numeric.damage.precise` and `.fast`, are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._accuracy import Accuracy, assert_accurate, measure_accuracy
    from ._checking import check, check_formula
    from ._derive import derive
    from ._evaluation import evaluate, tabulate
    from ._generation import Generated, generate
    from ._policy import Policy, policy
    from ._report import Report
    from .numeric._reference import Reference
    from .symbolic._errors import InputError

__all__ = [
    "Accuracy",
    "Generated",
    "InputError",
    "Policy",
    "Reference",
    "Report",
    "assert_accurate",
    "check",
    "check_formula",
    "derive",
    "evaluate",
    "generate",
    "measure_accuracy",
    "policy",
    "tabulate",
]

# Loaded on first use, so that importing the fast module does not import SymPy.
_HOMES = {
    "Accuracy": "._accuracy",
    "assert_accurate": "._accuracy",
    "measure_accuracy": "._accuracy",
    "check": "._checking",
    "check_formula": "._checking",
    "derive": "._derive",
    "evaluate": "._evaluation",
    "tabulate": "._evaluation",
    "Generated": "._generation",
    "generate": "._generation",
    "Policy": "._policy",
    "policy": "._policy",
    "Report": "._report",
    "Reference": ".numeric._reference",
    "InputError": ".symbolic._errors",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
