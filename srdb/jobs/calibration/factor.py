"""The factor on a job's fluid that makes its line give the pressures that were logged."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from srdb.common.errors import (
    NOTE,
    SERIOUS,
    SYNTHETIC,
    InputError,
    Notice,
    about,
    by_effect,
    distinct,
    listed,
)
from srdb.common.messages import remedy, say, sentences
from srdb.common.units import counted
from srdb.hydraulics.fluid import Fluid
from srdb.jobs.calibration import doubts
from srdb.jobs.calibration.gauge import Gauge, as_thin_as_water, gauge_station, wall_rates
from srdb.jobs.calibration.screening import SPIKE, TURBULENT, in_long_runs, screened
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.job import Job
from srdb.readers.logs.plant_log import PlantLog
from srdb_fitting import water
from srdb_fitting.arrays import Floats
from srdb_fitting.blocks import BlockFit, fit_in_blocks

GAUGE_ERROR = 0.01  # of the pressure, in every reading alike
_FEWEST = 3
_OTHER_TEMPERATURE = 3.0  # °C
_TRIALS = np.log(np.geomspace(1 / 50, 50, 21))
_FOR_A_START = 1500  # readings
_LAMINAR = 0.5  # d ln friction/d ln factor: 1 in a laminar pipe, and about 0.2 in a turbulent one
_LEAST_SHARE = 0.25  # of the pressure, that must be friction
_LIKE_TURBULENT = 1.3  # times the friction of turbulent flow, which roughness alone could explain
_SPAN, _WIDEST_APART = 2.0, math.log(1.3)
_MANY_SPIKES = 0.1  # of the readings; twice as many get a graver warning
_POOR_FIT, _DRIFT, _FAR = 0.08, 0.10, 3.0
# The apparent stress goes as D^-(1 + 3n'), with n' from 0 to 1.
_FOULING = Notice(
    "fouling-looks-the-same",
    "A fouled bore, a part-closed valve or a wrong lift in the job would look the same as a "
    "thicker sludge, and the interval covers none of them. A bore 5% narrower than the job's "
    "would overstate the stress by 5 to 23%. Run the line on water to rule them out.",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """`fluid` is the calibrated one, at the log's usual `ds` and temperature; `given` is the job's.

    With `follows_log_ds`, that was picked again at each reading's DS%. `limit` is the one
    that the factor is relative to.

    Where the readings cannot tell the rheology, `fluid` and the factors are None, and a warning
    says why. `interval` is 95%. The factors on τy and K apart are given where the flows span
    enough, and `fluid` follows them if they differ. The arrays are by reading used, in m³/s and Pa.
    """

    given: Fluid
    log_name: str
    ds: float | None
    category: str | None
    readings: int
    dropped: dict[str, int]
    flow: Floats = field(repr=False)
    measured: Floats = field(repr=False)
    before: Floats = field(repr=False)
    after: Floats | None = field(default=None, repr=False)
    fluid: Fluid | None = None
    stress_factor: float | None = None
    interval: tuple[float, float] | None = None
    yield_stress_factor: float | None = None
    consistency_factor: float | None = None
    warnings: tuple[Notice, ...] = ()
    follows_log_ds: bool = False
    limit: str | None = None


def calibrate(job: Job, log: PlantLog, *, at: str | int | None = None) -> list[Calibration]:
    """Find the factor on a fluid's τy and K that gives the pressures logged on a running line.

    Args:
        job: The existing line, with any fluid that is roughly right.
        log: Three or more readings of flow, in m³/s, and gauge pressure, in Pa.
        at: The name or number of the component at whose outlet the gauge stands. By default,
            the pump.

    Returns:
        One calibration for each of the job's fluids, leaving out water if there are others.
        Where the readings cannot tell the rheology, it has no fluid, and a warning says why.

    >>> job = srdb.read_job("latrine.toml", srdb.Store("sludge.db"))
    >>> log = srdb.PlantLog([0.002, 0.003, 0.004], [2.2e5, 2.4e5, 2.6e5])
    >>> round(srdb.calibrate(job, log)[0].stress_factor, 1)
    1.5
    """
    station = gauge_station(job.pipeline, at)
    if not any(part.length for part in job.pipeline.components[job.pipeline.pump_position or 0 :]):
        raise InputError(
            "The line has no pipe after the pump, so a gauge there cannot measure friction. Add "
            "the delivery pipe to the job."
        )
    entries = [entry for entry in job.entries if not entry.fluids[0].is_water] or job.entries
    with about(log.name):
        return [_Calibrator(job, entry, log, station).result() for entry in entries]


def _scaled(logs: Floats) -> Callable[[Fluid], Fluid]:
    """By one factor, or by one on τy and one on K, from their logarithms."""

    def change(fluid: Fluid) -> Fluid:
        return replace(
            fluid,
            yield_stress=fluid.yield_stress * math.exp(logs[0]),
            consistency=fluid.consistency * math.exp(logs[-1]),
            static_yield_stress=None,
        )

    return change


def _temperature_notice(logged: float, stated: float) -> Notice:
    colder, warmer = sorted(min(max(value, 0), 100) for value in (logged, stated))
    change = water.viscosity(colder) / water.viscosity(warmer) - 1
    message = say(
        "The log's {logged:temperature.3} is taken as the temperature in the line, in place of "
        "the job's {stated:temperature.3}. The viscosity of water differs by {change:.0%} between "
        "them. If the log gives the temperature of a tank or of the air, remove that column.",
        logged=logged,
        stated=stated,
        change=change,
    )
    return Notice("temperature-from-log", message, by_effect(change))


class _Calibrator:
    def __init__(self, job: Job, entry: JobFluid, log: PlantLog, station: int) -> None:
        self.job, self.entry, self.station, self.notices = job, entry, station, [*log.warnings]
        if log.outlet_level is not None and job.pipeline.destination is None:
            self._ignore("The line does not end in a tank, so the log's level is not used.")
            log = replace(log, outlet_level=None)
        if log.is_absolute:
            log = replace(log, pressure=log.pressure - job.pipeline.atmosphere, is_absolute=False)
        self.log = log
        self.screen = screened(log, job.pipeline, entry.ds_range, entry.repick is not None)
        if self.screen.kept.sum() < _FEWEST:
            why = listed(f"{count} {reason}" for reason, count in self.screen.dropped.items())
            raise InputError(
                f"has {counted(int(self.screen.kept.sum()), 'usable reading')}, and a "
                f"calibration needs {_FEWEST}."
                + (f" These were left out: {why}. Check the units." if why else "")
            )
        if log.ds is not None and not entry.ds_range:
            self._ignore(
                f"The log's DS is not used, since '{entry.name}' has fixed coefficients. A fluid "
                "picked from a category would follow it."
            )
        if log.temperature is not None and not entry.repick:
            self._ignore(f"The coefficients of '{entry.name}' do not follow the log's temperature.")
        logged, stated = self._usual(log.temperature), entry.fluids[0].temperature
        if logged is not None and stated is not None and abs(logged - stated) > _OTHER_TEMPERATURE:
            self.notices.append(_temperature_notice(logged, stated))

    def _ignore(self, message: str) -> None:
        self.notices.append(Notice("column-ignored", message, NOTE))

    def _fluid_at(self, ds: float | None, temperature: float | None) -> Fluid:
        """The mean, without the job's margin: the plant has none."""
        entry = self.entry
        fluids = (
            entry.repick(ds, temperature) if entry.repick and (ds or temperature) else entry.fluids
        )
        mean, margin = fluids[len(fluids) // 2], self.job.top.stress_margin
        plain = mean if mean.is_water else mean.scaled(1 / (1 + margin / 100))
        return replace(plain, name=entry.name, limit=None)

    def _gauge(self, stride: int = 1) -> tuple[Gauge, Floats]:
        log, line, rows = self.log, self.job.pipeline, np.flatnonzero(self.screen.kept)[::stride]
        ds = log.ds[rows] if log.ds is not None and self.entry.ds_range else None
        heat = log.temperature[rows] if log.temperature is not None and self.entry.repick else None
        level = None
        if log.outlet_level is not None and line.destination:
            level = log.outlet_level[rows] - line.destination.level
        flow = log.flow[rows] - line.added_before_pump
        return Gauge(line, self.station, self._fluid_at, flow, ds, heat, level), log.pressure[rows]

    def _usual(self, values: Floats | None) -> float | None:
        known = np.empty(0) if values is None else values[self.screen.kept]
        return round(float(np.nanmedian(known)), 3) if np.isfinite(known).any() else None

    def result(self) -> Calibration:
        gauge, measured = self._gauge(int(self.screen.kept.sum()) // _FOR_A_START + 1)
        static = gauge.pressure(as_thin_as_water, at_rest=True)
        misfits = [
            np.median(np.abs(gauge.pressure(_scaled(np.array([trial]))) - measured))
            for trial in _TRIALS
        ]
        start = _TRIALS[[int(np.argmin(misfits))]]
        start = self._fit(gauge, measured, static, start).parameters
        if why := _why_not(gauge, measured, static, start):
            return self._without_factor(why)
        gauge, measured = self._gauge()
        static = gauge.pressure(as_thin_as_water, at_rest=True)
        turbulent = _sensitivity(gauge, static, start) < _LAMINAR
        if turbulent.any():
            if (~turbulent).sum() < _FEWEST:
                return self._without_factor(_TURBULENT_LINE)
            self.screen.drop(TURBULENT, turbulent)
            gauge, measured = self._gauge()
            static = static[~turbulent]
        single = self._fit(gauge, measured, static, start)
        return self._with_factor(
            gauge, measured, static, single, self._apart(gauge, measured, static, single)
        )

    def _fit(self, gauge: Gauge, measured: Floats, static: Floats, start: Floats) -> BlockFit:
        # Noise is proportional to the pressure. Weights from the noisy readings would bias the fit,
        # so they come from the prediction.
        scale = np.abs(static) + np.abs(gauge.pressure(_scaled(start)) - static) + 1
        step = doubts.gauge_step(measured)
        return fit_in_blocks(
            lambda logs: gauge.pressure(_scaled(logs)), measured, scale, start, step
        )

    def _apart(
        self, gauge: Gauge, measured: Floats, static: Floats, single: BlockFit
    ) -> BlockFit | None:
        slowest, fastest = self._flow_range(single)
        if fastest < _SPAN * slowest or not gauge.fluids[0].yield_stress:
            return None
        fit = self._fit(gauge, measured, static, np.repeat(single.parameters, 2))
        widths = [fit.half_width(weights) for weights in np.eye(2)]
        return fit if max(widths) < _WIDEST_APART and np.abs(fit.parameters).max() < 5 else None

    def _flow_range(self, fit: BlockFit) -> Floats:
        flows = self.log.flow[self.screen.kept][~fit.outliers]
        return np.asarray(np.percentile(flows, [2, 98] if flows.size > 100 else [0, 100]))

    def _base(self, gauge: Gauge, measured: Floats) -> Calibration:
        ds, heat = self._usual(self.log.ds), self._usual(self.log.temperature)
        given = self._fluid_at(ds if self.entry.ds_range else None, heat)
        return Calibration(
            given=given if heat is None else replace(given, temperature=heat),
            log_name=self.log.name,
            ds=ds or self.entry.ds,
            follows_log_ds=bool(ds and self.entry.ds_range),
            limit=self.entry.fluids[len(self.entry.fluids) // 2].limit,
            category=self.entry.category,
            readings=measured.size,
            dropped=self.screen.dropped,
            flow=self.log.flow[self.screen.kept],
            measured=measured,
            before=gauge.pressure(lambda fluid: fluid),
        )

    def _without_factor(self, why: str) -> Calibration:
        base = self._base(*self._gauge())
        notice = Notice(
            "not-identified",
            say("These readings cannot tell the rheology: {reason}", reason=why),
            SERIOUS,
        )
        return replace(base, warnings=distinct([notice, *self.notices, *base.given.warnings]))

    def _with_factor(
        self,
        gauge: Gauge,
        measured: Floats,
        static: Floats,
        single: BlockFit,
        apart: BlockFit | None,
    ) -> Calibration:
        base, best, difference = self._base(gauge, measured), single, np.array([1.0, -1.0])
        if apart and abs(apart.parameters @ difference) > apart.half_width(difference) + 0.02:
            best = apart
        flows = self._flow_range(best) - self.job.pipeline.added_before_pump
        fluid = _scaled(best.parameters)(base.given)
        low, high = wall_rates(self.job.pipeline, self.station, fluid, flows).tolist()
        factor, used = math.exp(single.parameters[0]), ~best.outliers

        def pressure_at(log_factor: float) -> Floats:
            return gauge.pressure(_scaled(np.array([log_factor])))

        fitted = pressure_at(math.log(factor))
        # The pressure that a change of 1 in ln of the factor would make.
        response = float(np.median(pressure_at(math.log(factor) + 0.01) - fitted)) / 0.01
        of_gauge = GAUGE_ERROR / float(np.median(single.slopes))
        of_steps = doubts.gauge_step(measured) / 2 / response
        reach = math.exp(min(math.hypot(single.half_width(np.ones(1)), of_gauge, of_steps), 50))
        spells, of_spells = doubts.set_spells_apart(best, measured, pressure_at, factor)
        rows = np.flatnonzero(self.screen.kept)
        for reason, marked in (
            ("thick spell", spells > 0),
            ("thin spell", spells < 0),
            (SPIKE, ~used),
        ):
            self.screen.drop(reason, np.isin(np.arange(self.screen.kept.size), rows[marked]))
        notices = [
            *doubts.averaging_notices(base.flow, measured - static, fitted - static),
            *doubts.dropped_notices(self.screen),
            *of_spells,
            _FOULING,
            *_fit_notices(single, best, factor),
            doubts.zero_notice(response),
            *self.notices,
        ]
        notices += [SYNTHETIC] if SYNTHETIC in base.given.warnings else []
        fluid = replace(fluid, shear_rate_range=(0.99 * low, 1.01 * high), warnings=tuple(notices))
        return replace(
            base,
            readings=int(used.sum()),
            flow=base.flow[used],
            measured=measured[used],
            before=base.before[used],
            after=gauge.pressure(_scaled(best.parameters))[used],
            fluid=fluid,
            stress_factor=factor,
            interval=(factor / reach, factor * reach),
            yield_stress_factor=math.exp(apart.parameters[0]) if apart else None,
            consistency_factor=math.exp(apart.parameters[1]) if apart else None,
            warnings=fluid.warnings,
        )


_TURBULENT_LINE = (
    "the flow is turbulent, or most of the loss is in the fittings, so the pressure hardly depends "
    "on the sludge's stress. Log the line at a lower flow."
)


def _sensitivity(gauge: Gauge, static: Floats, logs: Floats) -> Floats:
    """d ln friction/d ln factor, by reading. Near transition, the lesser of the two sides."""
    thinner, centre, thicker = (gauge.pressure(_scaled(logs + step)) for step in (-0.1, 0, 0.1))
    return np.asarray(
        np.minimum(centre - thinner, thicker - centre) / (0.1 * np.maximum(centre - static, 1))
    )


def _why_not(gauge: Gauge, measured: Floats, static: Floats, logs: Floats) -> str | None:
    friction = np.maximum(measured - static, 0)
    if np.median(friction / (np.abs(static) + friction + 1)) < _LEAST_SHARE:
        if np.median(measured - static) < -0.05 * np.median(np.abs(static)):
            return sentences(
                "the pressures are lower than the lift alone would need.",
                remedy("Check the job's rises, {flag.at} and the units."),
            )
        return "the pressure is mostly lift, so a small error in the lift would hide the friction."
    # A thick laminar sludge and a thin turbulent one can give the same pressure.
    as_given = _sensitivity(gauge, static, np.zeros(1)) < _LAMINAR
    turbulent = np.where(as_given, gauge.pressure(_scaled(np.zeros(1))), -np.inf)
    turbulent = np.maximum(turbulent, gauge.pressure(as_thin_as_water)) - static
    is_clear = (friction > _LIKE_TURBULENT * turbulent) & (
        _sensitivity(gauge, static, logs) >= _LAMINAR
    )
    if is_clear.mean() < _LEAST_SHARE:
        return _TURBULENT_LINE
    if abs(logs[0]) > _TRIALS[-1]:
        return "no factor from 1/50 to 50 fits them. Check the units, and the job's line."
    return None


def _fit_notices(single: BlockFit, best: BlockFit, factor: float) -> list[Notice]:
    notices, kept = [], ~best.outliers
    if (miss := float(np.sqrt(np.mean(best.misses[kept] ** 2)))) > _POOR_FIT:
        message = (
            f"The calibrated fluid still misses the readings by {miss:.0%} (RMS). Either the "
            "sludge varies, or the job's line or flow index does not match this plant."
        )
        notices.append(Notice("poor-calibration", message, by_effect(miss)))
    share = np.mean(best.outliers & ~in_long_runs(best.outliers))
    if _MANY_SPIKES < share <= 2 * _MANY_SPIKES:
        message = (
            f"{share:.0%} of the readings lie far from the fit, and are left out as spikes. Check "
            "the gauge and the flow meter."
        )
        notices.append(Notice("many-spikes", message))
    # Jackknife pseudo-values estimate the factor in each block of the log.
    count = len(single.resampled)
    periods = factor * np.exp((single.parameters - single.resampled)[:, 0] * (count - 1))
    if single.misses.size > 10 * count and periods.max() > (1 + _DRIFT) * periods.min():
        excess = float(periods.max()) / factor - 1
        message = (
            f"During the log the factor varies from about {periods.min():.3g} to "
            f"{periods.max():.3g}. The interval is for its mean, so design for the highest value, "
            f"which is {excess:.0%} above that."
        )
        notices.append(Notice("factor-drifts", message, by_effect(excess)))
    if not 1 / _FAR < factor < _FAR:
        message = (
            f"The factor of {factor:.3g} is far from 1, so the flow index of the job's fluid may "
            "not suit this sludge. Check the log's units first."
        )
        notices.append(Notice("far-factor", message))
    return notices
