"""The names a user chooses among. Free of numerical imports, so that help texts can list them."""

from srdb_fitting.choices import FIT_METHODS, FORMS, MODELS

__all__ = [
    "FIT_METHODS",
    "FORMS",
    "LIMITS",
    "MODELS",
    "PICK_FORMS",
    "RAMP_CHOICES",
    "STOCK_KINDS",
    "TEMPERATURE_MODELS",
    "TURBULENT_METHODS",
]

LIMITS = ("lower", "mean", "upper")
PICK_FORMS = (*FORMS, "auto")
RAMP_CHOICES = ("down", "up", "both")
STOCK_KINDS = ("fluid", "pump", "component")
TEMPERATURE_MODELS = ("water", "fitted")
TURBULENT_METHODS = ("wilson-thomas", "wilson-thomas-nominal", "dodge-metzner")
