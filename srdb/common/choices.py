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


def _reading_options(roles: str, no_unit: str, own: str) -> tuple[str, ...]:
    return (
        *(f"{role}_column" for role in f"{roles} {no_unit}".split()),
        *(f"{role}_unit" for role in roles.split()),
        *f"sheet header_row skip_row transpose decimal encoding {own}".split(),
    )


# The fields of ReadOptions that each kind of file takes: as flags, job keys and controls alike.
FILE_KINDS = {
    "lab file": _reading_options(
        "rate stress viscosity speed torque temperature ds flow pressure",
        "group",
        "pairs curve date_order geometry wide_gap torque_range step_ends as_is "
        "min_rate max_rate source",
    ),
    "pump curve": _reading_options("flow head pressure efficiency npsh", "", "pump"),
    "route": _reading_options(
        "chainage leg elevation easting northing", "longitude latitude", "as_is"
    ),
    "log": _reading_options("flow pressure ds temperature level", "", ""),
}
