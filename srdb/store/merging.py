"""Adding rheograms with no duplicates and no silent overwrite."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from sqlite3 import Connection
from typing import NamedTuple

from srdb.common.category_names import category_key, category_name
from srdb.common.errors import NOTE, SERIOUS, InputError, Notice, about, fold
from srdb.common.messages import by_medium, remedy, say, sentences
from srdb.common.records import (
    TURBULENT,
    Curve,
    Progress,
    Rheogram,
    Sample,
    no_progress,
    take_fingerprints,
    temperature_text,
)
from srdb.store import categories, history, measurements
from srdb.store.connection import reading, writing
from srdb.store.handle import Store

_SAME_TEMPERATURE = 0.051
_STORED_TOGETHER = 500  # rheograms
_FROM_A_FILE = "A file that was loaded filled in blank details"


@dataclass(frozen=True)
class LoadEntry:
    """`status` is added, unchanged, would-add (in a dry run), or skipped (a bad file)."""

    file: str
    status: str
    rheogram: Rheogram | None
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Batch:
    """The rheograms of one file. A pack also brings its categories, with their descriptions.

    `new_categories` are made, where they are not there already.
    """

    file: str
    rheograms: Sequence[Rheogram]
    pack_categories: dict[str, str] = field(default_factory=dict)
    new_categories: Sequence[str] = ()


class _Known(NamedTuple):
    sample: str
    temperature: float | None
    id: int | None
    excluded: str | None


def merge(
    store: Store,
    batches: Sequence[Batch],
    *,
    dry_run: bool = False,
    skip_bad: bool = False,
    progress: Progress = no_progress,
) -> list[LoadEntry]:
    """Store every batch in one transaction."""
    plan = None
    if dry_run or not store.path.exists():  # a refused first load must not leave a file
        with reading(store) as db:
            plan = _Plan(db, batches, skip_bad)
        if dry_run or not any(entry.rheogram for entry in plan.entries):
            return plan.entries
    with writing(store, create=True) as db:
        if plan is None or not plan.still_fits(db):
            plan = _Plan(db, batches, skip_bad)
        plan.db = db
        return plan.carry_out(progress)


def bad_file(name: str, error: InputError) -> LoadEntry:
    message = say("This file was skipped. {refusal}", refusal=str(error))
    return LoadEntry(name, "skipped", None, (Notice("file-skipped", message, SERIOUS),))


def _same_temperature(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return first is second
    return abs(first - second) < _SAME_TEMPERATURE


class _Plan:
    """What a load would add, worked out in full before anything is written."""

    def __init__(self, db: Connection, batches: Sequence[Batch], skip_bad: bool) -> None:
        self.db, self.categories = db, categories.category_names(db)
        self.stored = measurements.stored_samples(db)
        self.spellings = {fold(name): name for name in reversed(self.stored)}
        self.samples = {key: sample for key, (_, sample) in self.stored.items()}
        self.known: dict[str, list[_Known]] = {}
        for fingerprint, name, *rest in measurements.stored_fingerprints(db):
            self.known.setdefault(fingerprint, []).append(_Known(self.key(name), *rest))  # type: ignore[arg-type]
        self.new_categories: dict[str, str] = {}
        self.entries: list[LoadEntry] = []
        for batch in batches:
            try:
                with about(batch.file):
                    self._add(batch)
            except InputError as error:
                if not skip_bad:
                    raise
                self.entries.append(bad_file(batch.file, error))

    def still_fits(self, db: Connection) -> bool:
        """Whether the plan was made for an empty database, and this one is still empty."""
        query = "SELECT 1 FROM samples UNION ALL SELECT 1 FROM correlations"
        is_empty = not self.stored and db.execute(query).fetchone() is None
        return is_empty and categories.category_names(db) == self.categories

    def key(self, name: str) -> str:
        """The stored spelling of a name. An exact match wins: old databases may hold two alike."""
        return name if name in self.stored else self.spellings.setdefault(fold(name), name)

    def _add(self, batch: Batch) -> None:
        """Changes the plan only once the whole batch is known to fit."""
        brought = {category_name(name): text for name, text in batch.pack_categories.items()}
        brought = dict.fromkeys(map(category_name, batch.new_categories), "") | brought
        category = {
            name: category_key(name)
            if category_key(name) in brought
            else categories.find_category(self.db, name)
            for name in dict.fromkeys(rheogram.sample.category for rheogram in batch.rheograms)
        }
        samples: dict[str, Sample] = {}
        matched: set[int] = set()
        entries, new = [], []
        take_fingerprints(rheogram.curve for rheogram in batch.rheograms)
        for rheogram in batch.rheograms:
            sample, key = rheogram.sample, self.key(rheogram.sample.name)
            if sample.category != category[sample.category]:
                sample = replace(sample, category=category[sample.category])
            earlier = samples.get(key) or self.samples.get(key)
            try:
                samples[key] = earlier.merged(sample) if earlier else sample
            except InputError as error:
                hint = remedy("To keep the pack's samples apart from yours, give {flag.prefix}.")
                raise InputError(
                    sentences(str(error), hint if batch.pack_categories else "")
                ) from None
            if samples[key] is not rheogram.sample or rheogram.id is not None:
                rheogram = Rheogram(samples[key], rheogram.curve)
            entry = self._entry(batch, rheogram, matched)
            if entry.status == "would-add":
                new.append((key, rheogram.curve))
            if key in self.stored and samples[key] is not earlier:
                message = (
                    f"The stored sample '{sample.name}' had blank details, which this file fills "
                    "in."
                )
                filled = Notice("details-filled", message, NOTE)
                entry = replace(entry, warnings=(*entry.warnings, filled))
            entries.append(entry)
        self.samples |= samples
        self.new_categories |= brought
        self.entries += entries
        for key, curve in new:
            known = _Known(key, curve.temperature, None, curve.excluded)
            self.known.setdefault(curve.fingerprint, []).append(known)

    def _entry(self, batch: Batch, rheogram: Rheogram, matched: set[int]) -> LoadEntry:
        sample, curve = rheogram.sample, rheogram.curve
        twins = self.known.get(curve.fingerprint)  # the stored curves with the same points
        if not twins:
            return LoadEntry(batch.file, "would-add", rheogram, rheogram.warnings)
        notices = list(rheogram.warnings)
        in_sample = [twin for twin in twins if twin.sample == self.key(sample.name)]
        if curve.is_vane_only:  # all vane tests share the fingerprint of no points
            twins = in_sample
        # A pack may hold our own data under the names that another lab gave it.
        renamed = [
            twin
            for twin in (twins if batch.pack_categories and not in_sample else [])
            if (self.samples[twin.sample].category, self.samples[twin.sample].ds)
            == (sample.category, sample.ds)
        ]
        same = [
            t for t in in_sample + renamed if _same_temperature(t.temperature, curve.temperature)
        ]
        if in_sample and not same:
            raise InputError(
                say(
                    "Sample '{sample}' already has these points at {stored}, not {given}. If the "
                    "stored temperature is wrong, correct it {how}.",
                    sample=sample.name,
                    stored=temperature_text(in_sample[0].temperature),
                    given=temperature_text(curve.temperature),
                    how=by_medium("with `srdb edit`", "in the Library"),
                )
            )
        twin = next((twin for twin in same if id(twin) not in matched), None)
        if twins and not in_sample:
            message = (
                f"'{sample.name}' has the same points as sample "
                f"'{self.samples[twins[0].sample].name}'. Check that one is not a copy."
            )
            notices.append(Notice("duplicate-points", message))
        if twin is None:
            return LoadEntry(batch.file, "would-add", rheogram, tuple(notices))
        matched.add(id(twin))
        if curve.points_left_out and twin.id and not self._leaves_out_as_much(twin.id, curve):
            message = f"The file leaves out points of '{sample.name}', which stay in use here."
            notices.append(Notice("exclusion-differs", message))
        if curve.excluded and not twin.excluded:
            message = f"The file excludes a rheogram of '{sample.name}', which stays included here."
            notices.append(Notice("exclusion-differs", message))
        return LoadEntry(batch.file, "unchanged", replace(rheogram, id=twin.id), tuple(notices))

    def _leaves_out_as_much(self, number: int, curve: Curve) -> bool:
        (stored,) = measurements.select(self.db, "r.id = ?", [number])
        return stored.curve.points_left_out >= curve.points_left_out

    def carry_out(self, progress: Progress) -> list[LoadEntry]:
        for name, description in self.new_categories.items():
            categories.insert_category(self.db, name, description)
        ids = {key: number for key, (number, _) in self.stored.items()}
        for key, (number, sample) in self.stored.items():
            if self.samples[key] is not sample:
                measurements.change_sample(self.db, self.samples[key], number, _FROM_A_FILE)
        entries, removals = list[LoadEntry](), history.Removals(self.db)
        for start in range(0, len(self.entries), _STORED_TOGETHER):
            entries += self._store(self.entries[start : start + _STORED_TOGETHER], ids, removals)
            progress("Storing", len(entries), len(self.entries))
        return entries

    def _store(
        self, entries: list[LoadEntry], ids: dict[str, int], removals: history.Removals
    ) -> list[LoadEntry]:
        """The entries, once the new ones are added. `ids` gains those of their samples."""
        new = {
            n: e.rheogram for n, e in enumerate(entries) if e.rheogram and e.status == "would-add"
        }
        keys = [self.key(rheogram.sample.name) for rheogram in new.values()]
        curves = [rheogram.curve for rheogram in new.values()]
        samples = {key: self.samples[key] for key in keys if key not in ids}
        sample_ids = measurements.insert_samples(self.db, list(samples.values()))
        ids.update(zip(samples, sample_ids, strict=True))
        numbers = measurements.insert_curves(self.db, curves, [ids[key] for key in keys])
        for place, key, curve, number in zip(new, keys, curves, numbers, strict=True):
            stored = Rheogram(self.samples[key], curve, number)
            removals.record_load(stored, ids[key])
            self._record_exclusions(curve, ids[key])
            entries[place] = LoadEntry(
                entries[place].file, "added", stored, entries[place].warnings
            )
        return entries

    def _record_exclusions(self, curve: Curve, sample_id: int) -> None:
        if curve.excluded:
            change = f"Loaded the rheogram '{curve.label}' as excluded."
            history.record(self.db, sample_id, "exclusion", change, curve.excluded)
        if curve.points_left_out:
            for reason in sorted(set(filter(None, curve.all_points.left_out)) - {TURBULENT}):
                change = f"Loaded the rheogram '{curve.label}' with points excluded."
                history.record(self.db, sample_id, "exclusion", change, reason)
