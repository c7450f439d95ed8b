"""Looking for outlying samples where data are loaded or listed, before any pick rests on them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from srdb.common.errors import InputError, Notice
from srdb.common.messages import joined
from srdb.common.records import Rheogram
from srdb.picker.settings import PickSettings
from srdb.store.browsing import category_states, some_of
from srdb.store.built_in import built_in_rheograms
from srdb.store.handle import Store
from srdb.store.measurements import rheograms
from srdb_fitting.choices import FEWEST_SAMPLES

# Of a larger category, a load takes this many stored rheograms to judge the new ones by, and the
# Library screens none, so that both stay quick. A pick screens them all.
_MOST_STORED = 3000


def outlier_notices(held: Iterable[Rheogram]) -> list[Notice]:
    """For each category among these rheograms, at a pick's default settings."""
    by_category: dict[str, list[Rheogram]] = {}
    for rheogram in held:
        by_category.setdefault(rheogram.sample.category, []).append(rheogram)
    return [
        replace(notice, message=joined([category, notice.message], ": "))
        for category, own in by_category.items()
        if len(own) >= FEWEST_SAMPLES
        for notice in _in_category(category, own)
    ]


def _in_category(category: str, held: list[Rheogram]) -> list[Notice]:
    from srdb.picker.gathering import evidence_from  # these are slow to import
    from srdb.picker.screening import Screen
    from srdb_fitting.solids import can_regress

    try:
        evidence = evidence_from(category, held, PickSettings())
    except InputError:  # none is in use, or none reaches the usual shear rates
        return []
    usable = [can_regress(evidence.ds[rows]) for rows in np.isfinite(evidence.log_stress).T]
    if not any(usable):
        return []
    return Screen(evidence, PickSettings.form, np.flatnonzero(usable)).outlier_notices()


def screen_load(store: Store, new: list[Rheogram]) -> list[Notice]:
    """The new rheograms, beside those that their categories held already."""
    categories = {rheogram.sample.category for rheogram in new}
    loaded = {rheogram.id for rheogram in new if rheogram.id}
    stored = [own for name in categories for own in some_of(store, name, loaded, _MOST_STORED)]
    shipped = [own for own in built_in_rheograms() if own.sample.category in categories]
    return outlier_notices([*shipped, *stored, *new])


class LibraryScreen:
    """Screens each category again only when its data have changed."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.screened: dict[str, tuple[object, list[Notice]]] = {}

    def notices(self) -> list[Notice]:
        notices = []
        for category, state in category_states(self.store, _MOST_STORED).items():
            if self.screened.get(category, (None,))[0] != state:
                held = rheograms(self.store, category=category)
                self.screened[category] = state, outlier_notices(held)
            notices += self.screened[category][1]
        return notices
