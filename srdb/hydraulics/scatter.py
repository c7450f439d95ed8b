"""What a picked fluid's lower or upper limit carries, to put limits on its loss in a pipe."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple


class Coefficients(NamedTuple):
    """Of a Herschel-Bulkley curve, in SI."""

    yield_stress: float
    consistency: float
    flow_index: float

    def scaled(self, factor: float) -> "Coefficients":
        return Coefficients(self.yield_stress * factor, self.consistency * factor, self.flow_index)


@dataclass(frozen=True, eq=False)
class Scatter:
    """`limits` are the lower, mean and upper fluids. `samples` are moved to the picked `ds`.

    The other fields are as in the regression that gave the limits. A pick that was saved with
    no samples has only its `limits`.
    """

    limits: tuple[Coefficients, ...]
    samples: tuple[Coefficients, ...] = ()
    sample_ds: tuple[float, ...] = ()
    site: tuple[int, ...] | None = None
    lent: tuple[bool, ...] | None = None
    for_site: int | None = None
    ds: float = 0.0
    form: str = "power-law"
    level: float = 0.95

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Scatter":
        """From what JSON keeps of `dataclasses.asdict`."""
        fields: dict[str, Any] = data | {
            key: tuple(own) for key, own in data.items() if isinstance(own, list)
        }
        for key in ("limits", "samples"):
            fields[key] = tuple(Coefficients(*curve) for curve in data[key])
        return cls(**fields)

    def scaled(self, factor: float) -> "Scatter":
        return replace(
            self,
            limits=tuple(curve.scaled(factor) for curve in self.limits),
            samples=tuple(curve.scaled(factor) for curve in self.samples),
        )
