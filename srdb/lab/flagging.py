"""Which stored rheograms have a fit that is flagged."""

from srdb.lab.fitting import fits_where_possible
from srdb.store.browsing import points_in_use
from srdb.store.handle import Store
from srdb.store.measurements import rheograms

_A_BATCH = 5000


class FitFlags:
    """Fits are not stored, so this caches whether each is flagged, keyed by its points."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.verdicts: dict[str, bool] = {}

    def flagged(self) -> list[int]:
        points = points_in_use(self.store)
        new = [number for number, key in points.items() if key not in self.verdicts]
        for start in range(0, len(new), _A_BATCH):
            batch = rheograms(self.store, ids=new[start : start + _A_BATCH])
            for rheogram, fit in zip(
                batch, fits_where_possible([r.curve for r in batch]), strict=True
            ):
                is_flagged = bool(fit and fit.warnings and not rheogram.curve.reported)
                self.verdicts[points[rheogram.id or 0]] = is_flagged
        return [number for number, key in points.items() if self.verdicts[key]]
