"""The names a user chooses among. Free of numerical imports, so that help texts can list them."""

from srdb_fitting.choices import FIT_METHODS, FORMS, MODELS

__all__ = [
    "FITTING_REYNOLDS",
    "FIT_METHODS",
    "FORMS",
    "GRIPPING_SURFACES",
    "LIMITS",
    "LIMIT_KINDS",
    "MODELS",
    "PICK_FORMS",
    "RAMP_CHOICES",
    "STOCK_KINDS",
    "SURFACES",
    "TEMPERATURE_MODELS",
    "TURBULENT_METHODS",
    "UNKNOWN",
]

FITTING_REYNOLDS = ("slatter", "slot")
GRIPPING_SURFACES = ("roughened", "vane")  # on which a sludge cannot slip
LIMITS = ("lower", "mean", "upper")
LIMIT_KINDS = ("sites", "samples")
PICK_FORMS = (*FORMS, "auto")
RAMP_CHOICES = ("down", "up", "both")
STOCK_KINDS = ("fluid", "pump", "component")
SURFACES = ("smooth", *GRIPPING_SURFACES)
TEMPERATURE_MODELS = ("water", "fitted", "none")
TURBULENT_METHODS = ("wilson-thomas", "wilson-thomas-nominal", "dodge-metzner")
UNKNOWN = "unknown"  # a temperature, when the user says so
