"""How grave a warning is. A code that is named in neither list is a caution."""

from srdb.common.errors import Notice

SERIOUS, CAUTION, NOTE = GRADES = ("serious", "caution", "note")
# The figure shown will not happen, or must not be designed on.
_SERIOUS = """
air-in-suction air-pump-too-small below-vapour-pressure beyond-curve cannot-fill cannot-restart
cavitating columns-disagree differential-pressure file-skipped geometry-disagrees low-npsh-margin
no-flow no-solution none-works not-computed not-converged not-identified not-valid odd-density
odd-diameter odd-ds odd-roughness odd-stress odd-velocity over-rating pressure-too-weak
pump-held-shut relief-lifts speeds-as-rates stalled synthetic-data too-thick-to-derate transitional
fails-check short-of-flow undefined-split
"""
# What was assumed or done, where that is usually right.
_NOTES = """
affinity-assumed air-line-assumed air-valves-assumed default-roughness default-temperature
details-filled efficiency-as-fraction encoding-assumed files-ignored form-chosen hydraulic-energy
limits-refitted missing-glyphs names-filled-down no-ambient-temperature no-inlet-tank
points-left-out ramp-chosen ranked-by-energy rate-from-viscosity reported reported-coefficients
sample-from-file-name solids-density-assumed step-skipped temperature-kept vane-samples
binding-case not-checked
"""
_BY_CODE = dict.fromkeys(_SERIOUS.split(), SERIOUS) | dict.fromkeys(_NOTES.split(), NOTE)


def grade(notice: Notice) -> str:
    return _BY_CODE.get(notice.code, CAUTION)
