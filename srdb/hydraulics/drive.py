"""The motor or engine that a shaft power calls for."""

import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any

import srdb_data
from srdb.common.errors import NOTE, InputError, Notice, choose
from srdb.common.messages import say
from srdb.common.units import require_positive

DRIVERS = ("motor", "engine")
MOTOR_STANDARDS = ("iec", "nema")
_AGEING = 0.20


@dataclass(frozen=True)
class DriveRating:
    """In W. `motor_size` is the next standard one, such as '7.5 kW'.

    `torque_allowance` is for a motor that an inverter runs below its base speed.
    """

    driver: str
    shaft_power: float
    temperature_allowance: float
    altitude_allowance: float
    ageing_allowance: float
    rating: float
    motor_size: str | None
    warnings: tuple[Notice, ...]
    torque_allowance: float = 0.0


@cache
def _motors() -> dict[str, Any]:
    return tomllib.loads(srdb_data.text("motors.toml"))


def drive_rating(
    shaft_power: float,
    *,
    driver: str = "motor",
    ambient_temperature: float | None = None,
    altitude: float = 0.0,
    motor_standard: str = "iec",
    torque_factor: float = 1.0,
) -> DriveRating:
    """The allowances of Abdulkareem, Ikeleji and Auta.

    An engine loses 1% for each 2.8 °C above 29 °C and 3.5% for each 300 m above 150 m; either
    driver takes 20% for ageing. A motor's rating is then multiplied by `torque_factor`, which
    is its base speed over its running speed where an inverter slows it.

    Args:
        shaft_power: What one pump takes at its duty, in W.
        driver: "motor" or "engine".
        ambient_temperature: Of the air around the drive, in °C.
        altitude: Above sea level, in m.
        motor_standard: "iec" or "nema", for the next standard size.
        torque_factor: 1, unless an inverter runs the motor below its base speed.

    Returns:
        The rating and each of its allowances, in W.

    >>> drive = srdb.drive_rating(1500, driver="engine", ambient_temperature=35, altitude=500)
    >>> round(drive.rating, -1)
    1900.0
    """
    require_positive("shaft power", shaft_power, or_zero=True)
    driver = choose(driver, DRIVERS, "driver")
    notices = []
    size = None
    losses = (0.0, 0.0)
    if driver == "engine":
        losses = (
            max((ambient_temperature or 0) - 29, 0) / 2.8 * 0.01,
            max(altitude - 150, 0) / 300 * 0.035,
        )
        if max(losses) >= 1:
            raise InputError(
                "At that temperature and altitude an engine would lose all its power. Check both."
            )
        if ambient_temperature is None:
            notices.append(
                Notice(
                    "no-ambient-temperature",
                    say("With no {key.ambient_temperature}, the engine has no allowance for heat."),
                    NOTE,
                )
            )
    elif (ambient_temperature or 0) > 40 or altitude > 1000:
        notices.append(
            Notice(
                "motor-derating",
                say(
                    "A motor gives less than its rating above {temperature:temperature}, or at "
                    "an altitude over {altitude:length}. Ask its maker by how much.",
                    temperature=40,
                    altitude=1000,
                ),
            )
        )
    heat, height = (shaft_power / (1 - loss) - shaft_power for loss in losses)
    rating = shaft_power * (1 + _AGEING) + heat + height
    torque = rating * (torque_factor - 1) if driver == "motor" else 0.0
    rating += torque
    if driver == "motor":
        series = _motors()[choose(motor_standard, MOTOR_STANDARDS, "motor standard")]
        size = next(
            (f"{s:g} {series['unit']}" for s in series["sizes"] if s * series["watts"] >= rating),
            None,
        )
        if size is None:
            notices.append(
                Notice(
                    "no-standard-motor",
                    ("The motor would have to be larger than any standard size."),
                    NOTE,
                )
            )
    ageing = shaft_power * _AGEING
    return DriveRating(
        driver, shaft_power, heat, height, ageing, rating, size, tuple(notices), torque
    )
