# Generated from the derived expressions. Do not edit; run `make generate`.
"""CR, Φ and Ω as derived, for any type of number."""

from typing import Any


def cost_rate(values: dict[str, Any]) -> Any:
    c0 = values["c0"]
    c_cm = values["c_cm"]
    c_pm = values["c_pm"]
    c_rm = values["c_rm"]
    g = values["g"]
    k = values["k"]
    length = values["length"]
    survival = values["survival"]
    return c0 + c_rm + (k - survival*(c_cm - c_pm)*(g - 1))/length


def phi(values: dict[str, Any]) -> Any:
    c_cm = values["c_cm"]
    c_pm = values["c_pm"]
    g = values["g"]
    g_after = values["g_after"]
    length = values["length"]
    survival = values["survival"]
    return survival*(c_cm - c_pm)*(g**2 + g*length - g - g_after*length)/g


def omega(values: dict[str, Any]) -> Any:
    c_cm = values["c_cm"]
    c_pm = values["c_pm"]
    g = values["g"]
    length = values["length"]
    survival = values["survival"]
    return survival*(c_cm - c_pm)*(g + length - 1)
