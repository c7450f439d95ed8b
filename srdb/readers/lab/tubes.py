"""A tube viscometer's or a pipe loop's file, as flow curves."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from srdb.common.errors import NOTE, InputError, Notice, about, choose, listed
from srdb.common.messages import by_medium, say
from srdb.common.records import CELSIUS, TUBE_READINGS, TURBULENT, Curve, Origin, quality_flag
from srdb.common.units import counted, quantity, require_positive
from srdb.hydraulics.tube import TubeReadings, fit_tube
from srdb.readers.lab import quality
from srdb.readers.lab.details import CURVE_TEXTS, DETAILS, details_by_group
from srdb.readers.sheets import vocabulary
from srdb.readers.sheets.gauges import GaugeTable, gauge_table
from srdb.readers.sheets.grid import PLAIN, Grid, filled_down
from srdb.readers.sheets.naming import find_column
from srdb.readers.sheets.numbers import Numbers
from srdb.readers.sheets.options import ReadOptions
from srdb.readers.sheets.vocabulary import BY_NAME
from srdb_fitting.arrays import Floats, Ints

ASSUMED_DENSITY = 1000.0
_KINDS = {
    "diameter": "diameter",
    "length": "diameter",
    "density": "density",
    "roughness": "diameter",
}
_SHORTEST = 20  # bores; less is likely a length in metres
_FEWEST_IN_GROUP = 3
_OTHER_TEMPERATURE = 3.0  # °C, from one reading to the next


def tube_settings(geometry: str) -> dict[str, float]:
    """From 'tube:diameter=25,length=2000', in SI."""
    settings = {}
    with about(f"Geometry '{geometry}'"):
        for part in filter(str.strip, geometry.partition(":")[2].split(",")):
            key, _, value = part.partition("=")
            key = choose(key, _KINDS, "dimension")
            settings[key] = quantity(value, _KINDS[key])
            require_positive(key, settings[key], or_zero=key == "roughness")
    return settings


def tube_readings(curve: Curve) -> TubeReadings | None:
    """All of a tube's readings, the turbulent ones too."""
    raw = curve.all_points.readings
    if not all(name in raw for name in TUBE_READINGS):
        return None
    flow, drop, diameter, length = (raw[name] for name in TUBE_READINGS)
    return TubeReadings(flow / 1e3, drop, diameter / 1e3, length / 1e3)


def tube_curves(grid: Grid, options: ReadOptions) -> Iterator[Curve]:
    if table := gauge_table(grid, options):
        yield from _TubeFile(table, options).curves()


class _TubeFile:
    def __init__(self, table: GaugeTable, options: ReadOptions) -> None:
        drops = [n for n in table.columns("pressure") if table.says(n, "drop")]
        self.used = {
            role: column
            for role in ("flow", "pressure", "diameter", "length", "temperature")
            if (column := table.only(role, drops if role == "pressure" and drops else None))
            is not None
        }
        grid, gauges = table.grid, [self.used["flow"], self.used["pressure"]]
        if table.says(self.used["pressure"], "absolute"):
            raise InputError(
                "The file gives an absolute pressure, but a tube needs the pressure drop along "
                "its length."
            )
        read = np.flatnonzero((grid.kinds[grid.codes[table.rows][:, gauges]] >= PLAIN).any(axis=1))
        if not read.size:
            raise InputError(
                "The file has headings for flow and pressure, but no numbers under them."
            )
        headings = [
            heading if n in self.used.values() else vocabulary.heading(heading.text, heading.unit)
            for n, heading in enumerate(table.headings)
        ]
        self.table = replace(table, headings=headings, rows=table.rows[: read[-1] + 1])
        self.options = options
        self.settings = tube_settings(options.geometry or "")
        self.numbers = Numbers(grid, self.table.rows, options.decimal)
        known = [n for n, heading in enumerate(headings) if heading.role]
        self.notices = table.passed_over(self.used.values(), known)
        flow, drop = (self.numbers.column(n, table.with_unit(n)) for n in gauges)
        self.readings = TubeReadings(flow, drop, self._size("diameter"), self._size("length"))
        self.temperatures = np.full(flow.size, np.nan)
        if (column := self.used.get("temperature")) is not None:
            self.temperatures = self.numbers.column(column, headings[column])

    def _size(self, role: str) -> Floats:
        column = self.used.get(role)
        if column is None:
            if role not in self.settings:
                raise InputError(
                    say(
                        "The tube needs its {dimension}. Add a column with its unit, or give "
                        "{setting}.",
                        dimension=role,
                        setting=by_medium(
                            "--geometry tube:diameter=25,length=2000 (both in mm)",
                            "it beside 'Geometry'",
                        ),
                    )
                )
            return np.full(self.table.rows.size, self.settings[role])
        heading = self.table.headings[column]
        if not heading.unit:
            raise InputError(
                f"'{heading.text}' has no unit. Head it '{heading.text} (mm)', or (m)."
            )
        sizes = self.numbers.column(column, heading)
        sizes = sizes[np.maximum.accumulate(np.where(np.isnan(sizes), 0, np.arange(sizes.size)))]
        if not (sizes > 0).all():
            raise InputError(f"'{heading.text}' needs a value above zero, from its first row.")
        if role in self.settings and not np.allclose(sizes, self.settings[role]):
            message = (
                f"The file gives the tube's {role}, which is used in place of the one that you "
                "gave."
            )
            self.notices.append(Notice("flags-unused", message))
        return sizes

    def _parting(self) -> list[tuple[Ints, list[str]]]:
        """The columns that tell one fluid from another, but not those that only name the tube."""
        table, keys = self.table, []
        named = [find_column(name, table.headings) for name in self.options.group_column]
        if None in named:
            raise InputError(f"The file has no single column {listed(self.options.group_column)}.")
        tubes = np.unique(
            [self.readings.diameter, self.readings.length], axis=1, return_inverse=True
        )[1]
        for column, heading in enumerate(table.headings):
            if column in self.used.values():
                continue
            ids, texts = table.grid.labels(table.rows, column)
            ids = filled_down(ids)
            distinct_values = np.unique(ids).size
            is_label = heading.role in (None, "step", "ramp", "instrument", "ds", "moisture")
            repeats = (
                1 < distinct_values <= ids.size / _FEWEST_IN_GROUP
                and np.median(np.bincount(ids)[ids]) > 2
            )
            if is_label and repeats and table.says(column, "tube") and "diameter" not in self.used:
                raise InputError(
                    f"'{heading.text}' names several tubes. Add columns of their diameter and "
                    "length."
                )
            follows_tube = (
                tubes.max() > 0 and len(set(zip(tubes.flat, ids, strict=True))) == tubes.max() + 1
            )
            is_named = column in named or heading.role in ("sample", "label")
            if is_named or (is_label and repeats and not (follows_tube and heading.role != "ds")):
                prefix = "" if heading.role in ("sample", "label") else f"{heading.text} "
                keys.append((ids, [text and prefix + text for text in texts]))
            elif heading.role in (None, "pressure") and not follows_tube and len(texts) > 1:
                message = f"The column '{heading.text}' is not used."
                self.notices.append(Notice("column-ignored", message))
        changes = np.diff(self.temperatures, prepend=self.temperatures[0])
        steps = np.cumsum(np.abs(changes) > _OTHER_TEMPERATURE, dtype=np.intp)
        if steps.any():
            starts = [self.temperatures[steps == n][0] for n in range(steps[-1] + 1)]
            keys.append((steps, [f"{start:g} {CELSIUS}" for start in starts]))
        return keys

    def curves(self) -> Iterator[Curve]:
        table, keys = self.table, self._parting()
        labels = [
            ", ".join(filter(None, (texts[ids[row]] for ids, texts in keys)))
            for row in range(table.rows.size)
        ]
        places = {label: number for number, label in enumerate(dict.fromkeys(labels))}
        group = np.array([places[label] for label in labels])
        described = {
            heading.role: column
            for column, heading in enumerate(table.headings)
            if heading.role in DETAILS
            and heading.role not in CURVE_TEXTS
            and heading.certainty == BY_NAME
        }
        details = details_by_group(
            self.numbers, described, table.headings, group, self.options.date_order
        )
        for label, number in places.items():
            members = np.flatnonzero(group == number)
            place = table.grid.place(int(table.rows[members[0]]), int(table.rows[members[-1]]))
            with about(place):
                curve = self._curve(label or table.grid.sheet, members, details[number])
            columns = tuple(
                f"{role}: {table.grid.column_name(n)}, '{table.headings[n].text}'"
                for role, n in self.used.items()
            )
            yield replace(curve, origin=Origin(place, columns, ("Read as a tube.",)))

    def _curve(self, label: str, rows: Ints, details: dict[str, object]) -> Curve:
        notices, whole = list(self.notices), self.readings
        flows = (whole.flow[rows] > 0) & (whole.pressure_drop[rows] > 0)
        if not flows.all():
            message = say(
                "The curve leaves out {readings} with no flow or no pressure drop.",
                readings=counted(int((~flows).sum()), "reading"),
            )
            notices.append(Notice("missing-values", message))
        rows = rows[flows]
        readings = TubeReadings(*(values[rows] for values in vars(whole).values()))
        if (readings.length < _SHORTEST * readings.diameter).any():
            if (readings.length < 2 * readings.diameter).any():
                raise InputError(
                    "The tube is hardly longer than it is wide. Check its length, which is in mm "
                    "unless it has a unit."
                )
            message = (
                f"The tube is under {_SHORTEST} bores long, so the losses at its ends may "
                "outweigh its friction, and the stresses may read too high."
            )
            notices.append(Notice("short-tube", message))
        geometry = (self.options.geometry or "").strip()
        density = self.settings.get("density")
        if density is None and "density" in details:
            geometry += f"{',' if ':' in geometry else ':'}density={details['density']}"
            density = tube_settings(geometry)["density"]
        tube_fit = fit_tube(readings, density or ASSUMED_DENSITY)
        if tube_fit.turbulent.any():
            message = say(
                "Every fit leaves out {points}, since a flow curve needs laminar flow.",
                points=counted(int(tube_fit.turbulent.sum()), "turbulent point"),
            )
            if not density:
                message += say(
                    " The density is taken as {density:density}.", density=ASSUMED_DENSITY
                )
            notices.append(Notice("turbulent-points", message, NOTE))
        temperatures = self.temperatures[rows][~np.isnan(self.temperatures[rows])]
        rate, stress, laminar = tube_fit.wall_shear_rate, readings.wall_stress, ~tube_fit.turbulent
        raw = (
            readings.flow * 1e3,
            readings.pressure_drop,
            readings.diameter * 1e3,
            readings.length * 1e3,
        )
        return Curve(
            label,
            rate,
            stress,
            round(float(temperatures.mean()), 2) if temperatures.size else None,
            geometry=geometry,
            readings=dict(zip(TUBE_READINGS, raw, strict=True)),
            flags=(
                *quality.shape_flags(rate[laminar], stress[laminar]),
                *(quality_flag(flag.code, flag.message) for flag in tube_fit.flags),
                *quality.drift_flags(temperatures),
            ),
            details=details | ({"density": density} if density else {}),
            warnings=tuple(notices),
        ).leaving_out([TURBULENT if is_fast else None for is_fast in tube_fit.turbulent])
