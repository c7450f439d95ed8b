"""Keeping a calibrated fluid: in stock, or as a reported sample of its site."""

from dataclasses import replace as changed
from pathlib import PurePath

import numpy as np

from srdb.common.errors import SYNTHETIC, InputError, Notice
from srdb.common.messages import remedy, say, sentences
from srdb.common.records import Reported, Rheogram, Sample
from srdb.hydraulics.fluid import Fluid
from srdb.jobs.calibration.factor import Calibration
from srdb.jobs.stock import StockItem, save_fluid
from srdb.picker.settings import PickSettings
from srdb.store.handle import Store

_SAME_DS = 0.02


def _calibrated(found: Calibration) -> tuple[Fluid, str]:
    if found.fluid is None:
        raise InputError(
            say(
                "There is no calibrated fluid to keep. {message}", message=found.warnings[0].message
            )
        )
    basis = (
        f"'{found.given.name}' calibrated on {found.readings:,} readings of "
        f"{PurePath(found.log_name).name}, with a factor of {found.stress_factor:.3g}"
    )
    return found.fluid, basis


def save_calibration(
    store: Store, name: str, found: Calibration, *, replace: bool = False
) -> StockItem:
    """Keep the calibrated fluid in stock, with the wall shear rates that the log covered."""
    fluid, basis = _calibrated(found)
    return save_fluid(store, name, fluid, f"{basis}.", replace=replace)


def store_calibration(
    store: Store,
    sample: str,
    found: Calibration,
    *,
    site: str,
    category: str | None = None,
    ds: float | None = None,
) -> Rheogram:
    """Store it as a reported sample, which `for_site` then uses.

    The category and the DS% are by default those of the job's fluid, or of the log.
    """
    from srdb.store.merging import Batch, merge

    fluid, basis = _calibrated(found)
    category, ds = category or found.category, ds or found.ds
    if not (category and ds and site.strip()):
        raise InputError(say("A sample needs its {flag.site}, {flag.category} and {flag.ds}."))
    low, high = fluid.shear_rate_range or (0, 0)
    reported = Reported(
        yield_stress=fluid.yield_stress,
        consistency=fluid.consistency,
        flow_index=fluid.flow_index,
        shear_rate_range=(low, high),
        source=basis,
    )
    described = Sample(sample, category, ds, site.strip(), synthetic=SYNTHETIC in fluid.warnings)
    curve = reported.curve(sample, fluid.temperature)
    usual = np.geomspace(*PickSettings.shear_rate_range, 16)
    if np.count_nonzero((usual >= low) & (usual <= high)) < 3:
        message = sentences(
            ("The log covers few of the picker's usual shear rates."),
            remedy(
                "To anchor a pick with it, give {flag.min_rate} {low:.4g} {flag.max_rate} "
                "{high:.4g}.",
                low=low * 1.005,
                high=high / 1.005,
            ),
        )
        curve = changed(curve, warnings=(Notice("narrow-rates", message),))
    if found.follows_log_ds and found.ds and abs(ds / found.ds - 1) > _SAME_DS:
        message = f"It is stored at {ds:g}% DS, as you gave, but the log's is {found.ds:.3g}%."
        curve = changed(curve, warnings=(*curve.warnings, Notice("ds-differs", message)))
    (entry,) = merge(store, [Batch(found.log_name, [Rheogram(described, curve)])])
    assert entry.rheogram is not None
    return entry.rheogram
