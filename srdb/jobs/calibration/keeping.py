"""Keeping a calibrated fluid: in stock, or as a reported sample of its site."""

from dataclasses import replace as changed
from pathlib import PurePath

from srdb.common.errors import SYNTHETIC, InputError, Notice
from srdb.common.messages import remedy, say, sentences
from srdb.common.records import Reported, Rheogram, Sample, quality_flag, storable
from srdb.hydraulics.fluid import Fluid
from srdb.jobs.calibration.factor import Calibration
from srdb.jobs.stock import StockItem, save_fluid
from srdb.picker.settings import PickSettings
from srdb.store.handle import Store

_SAME_DS = 0.02


def _calibrated(found: Calibration) -> tuple[Fluid, str]:
    if found.fluid is None:
        raise InputError(
            say("There is no calibrated fluid to keep. {reason}", reason=found.warnings[0].message)
        )
    basis = (
        f"'{found.given.name}' calibrated on {found.readings:,} readings of "
        f"{PurePath(found.log_name).name}, with a factor of {found.stress_factor:.3g}"
    )
    return found.fluid, basis


def save_calibration(
    store: Store, name: str, found: Calibration, *, replace: bool = False
) -> StockItem:
    """Keep a calibrated fluid in stock, with the wall shear rates that the log covered.

    Args:
        store: The database.
        name: The name by which a job will take the fluid from stock.
        found: A result of `calibrate` that has a fluid.
        replace: Whether to overwrite a stock fluid of that name.

    Returns:
        The stock item.

    >>> store = srdb.Store("sludge.db")
    >>> log = srdb.PlantLog([0.002, 0.003, 0.004], [2.2e5, 2.4e5, 2.6e5])
    >>> (calibration,) = srdb.calibrate(srdb.read_job("latrine.toml", store), log)
    >>> srdb.save_calibration(store, "Our sludge", calibration).name
    'Our sludge'
    """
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
    """Store a calibrated fluid as a reported sample, which a pick for its site then uses.

    Args:
        store: The database.
        sample: A name for the new sample.
        found: A result of `calibrate` that has a fluid.
        site: The works that the log is from.
        category: By default, that of the job's fluid.
        ds: The dry solids content, in %. By default the log's, or else that of the job's fluid.

    Returns:
        The stored rheogram, which covers the wall shear rates that the log did.

    >>> store = srdb.Store("sludge.db")
    >>> log = srdb.PlantLog([0.002, 0.003, 0.004], [2.2e5, 2.4e5, 2.6e5])
    >>> (calibration,) = srdb.calibrate(srdb.read_job("latrine.toml", store), log)
    >>> srdb.store_calibration(store, "March log", calibration, site="North").sample.ds
    13.0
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
    doubts = [own for own in found.warnings if own.code == "poor-calibration"]
    curve = changed(
        curve, flags=tuple(quality_flag(own.code, storable(own.message)) for own in doubts)
    )
    least, most = PickSettings.shear_rate_range
    if high <= least or low >= most:
        message = sentences(
            "The log covers none of the shear rates that a pick uses by default, so such a pick "
            "cannot be made specific to this site.",
            remedy(
                "To use it, pick with {flag.min_rate} {low:.4g} and {flag.max_rate} {high:.4g}.",
                low=min(least, low * 1.005),
                high=max(most, high / 1.005),
            ),
        )
        curve = changed(curve, warnings=(Notice("narrow-rates", message),))
    if found.follows_log_ds and found.ds and abs(ds / found.ds - 1) > _SAME_DS:
        message = (
            f"The sample is stored at the {ds:g}% DS that you gave, but the log's is "
            f"{found.ds:.3g}%. Stress rises steeply with DS, so check which is right."
        )
        curve = changed(curve, warnings=(*curve.warnings, Notice("ds-differs", message)))
    (entry,) = merge(store, [Batch(found.log_name, [Rheogram(described, curve)])])
    assert entry.rheogram is not None
    return entry.rheogram
