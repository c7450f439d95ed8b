"""Named fluids, pumps and components, for use in any job."""

import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

import srdb_data
from srdb.common.choices import STOCK_KINDS
from srdb.common.documents import DocumentError, Problem, checked, with_plain_keys
from srdb.common.errors import InputError, Notice, by_effect, choose, fold
from srdb.common.files import PathLike
from srdb.common.messages import by_medium, say, sentences
from srdb.common.version import VERSION
from srdb.hydraulics.fluid import ASSUMED_TEMPERATURE, DEFAULT_TEMPERATURE, PARAMETERS, Fluid
from srdb.hydraulics.scatter import Coefficients, Scatter
from srdb.jobs.component_specs import checked_part
from srdb.jobs.fluid_spec import FluidSpec, JobFluid, sample_rows
from srdb.jobs.provenance import from_store, to_store
from srdb.jobs.pump_spec import PumpSpec
from srdb.jobs.routes import with_points
from srdb.picker.picked import Pick
from srdb.picker.settings import PickSettings
from srdb.store.handle import Store
from srdb_fitting.water import viscosity as water_viscosity

WATER = "Water"
_BY_SAMPLES = "The limits hold only for the sites sampled."  # picks saved with no such note
_SAVED = (
    "model",
    "density",
    "yield_stress",
    "consistency",
    "flow_index",
    "static_yield_stress",
    "temperature",
    "shear_rate_range",
)
OTHER_TEMPERATURE = "stock-temperature"
_NOT_CORRECTED = (
    OTHER_TEMPERATURE,
    "The coefficients of '{name}' are for {kept:temperature}, and are not corrected to "
    "{temperature:temperature}. There its stresses could differ by about {effect:+.0%}.",
)
_CORRECTED = (
    "untested-temperature-correction",
    "The stresses of '{name}' are changed by {effect:+.0%}, from {kept:temperature} to "
    "{temperature:temperature}, as water's viscosity would be. No measurement tests that.",
)


@dataclass(frozen=True)
class StockItem:
    """`definition` has a job file's keys. A picked fluid has one a limit.

    A picked, fitted or calibrated fluid has its `provenance`.
    """

    kind: str
    name: str
    definition: dict[str, Any]
    provenance: dict[str, Any] | None = None
    source: str | None = None  # of a built-in one
    saved_at: str | None = None
    used_by: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()
    is_frozen: bool = False  # held in a job file, and so not compared with today's data

    def with_keys(self, table: Mapping[str, Any]) -> dict[str, Any]:
        """A pump's or a component's table, as a job that adds these keys has it."""
        return {"name": self.name, **self.definition, **table}

    @property
    def pick_record(self) -> dict[str, Any] | None:
        return self.provenance if "category" in (self.provenance or {}) else None


@cache
def _built_in() -> tuple[StockItem, ...]:
    published = (
        StockItem(
            "fluid",
            name,
            entry["fluid"],
            source=entry["source"],
            warnings=tuple(Notice("source-caution", text) for text in entry["cautions"]),
        )
        for name, entry in tomllib.loads(srdb_data.text("fluids.toml")).items()
    )
    return StockItem(
        "fluid", WATER, {"model": "newtonian"}, source="IAPWS, at any temperature"
    ), *published


def stock(store: Store, kind: str | None = None) -> list[StockItem]:
    """List the stock.

    Args:
        store: The database.
        kind: "fluid", "pump" or "component". By default, all three.

    Returns:
        The user's items, and then the built-in fluids.

    >>> srdb.stock(srdb.Store(), "fluid")[0].name
    'Water'
    """
    from srdb.store.saved import stock_rows

    kind = kind and choose(kind, STOCK_KINDS, "kind of stock")
    items = []
    for row in stock_rows(store):
        del row["id"]
        record, notices = from_store(row["provenance"]) if row["provenance"] else (None, ())
        items.append(StockItem(**{**row, "provenance": record}, warnings=notices))
    return [item for item in (*items, *_built_in()) if kind in (None, item.kind)]


def stock_item(store: Store, name: str, kind: str | None = None) -> StockItem:
    """One item by name. `kind` is needed only where two kinds share the name."""
    key = fold(name)
    if kind == "fluid" and (found := [item for item in _built_in() if fold(item.name) == key]):
        return found[0]
    items = stock(store, kind)
    if key not in (fold(item.name) for item in items):
        choose(name, [item.name for item in items], f"stock {kind or 'item'}")
    found = [item for item in items if fold(item.name) == key]
    if len({item.kind for item in found}) == 1:
        own = choose(name.strip(), [item.name for item in found], f"stock {found[0].kind}")
        found = [item for item in found if item.name == own]
    if len(found) > 1:
        raise InputError(
            say(
                "'{name}' is both a {kind} and a {other_kind}: give {flag.kind}.",
                name=name,
                kind=found[0].kind,
                other_kind=found[1].kind,
            )
        )
    return found[0]


def add_stock(
    store: Store,
    kind: str,
    name: str,
    definition: Mapping[str, Any],
    *,
    replace: bool = False,
    folder: PathLike | None = ".",
) -> StockItem:
    """Keep a fluid, pump or component, so that jobs can use it by name.

    Args:
        store: The database.
        kind: "fluid", "pump" or "component".
        name: By which jobs will name it.
        definition: Its keys, in the units of a job file.
        replace: Whether to overwrite an item of that kind and name.
        folder: Where to look for a route's file.

    Returns:
        The item as it was kept.

    >>> store = srdb.Store()
    >>> item = srdb.add_stock(store, "component", "Strainer", {"type": "fitting", "k": 2.5})
    >>> item.definition["k"]
    2.5
    """
    kind, table = choose(kind, STOCK_KINDS, "kind of stock"), with_plain_keys(definition)
    table.pop("name", None)
    problems: list[Problem] = []
    if kind == "component":
        table = with_points(table, folder)[0]
        checked_part(table, (), problems)
    elif kind == "pump":
        if pump := checked(PumpSpec, table, (), problems):
            pump.pump(name)
    elif fluid := checked(FluidSpec, table, (), problems):
        if fluid.category:
            raise InputError(
                sentences(
                    "A fluid by category is kept by saving a pick.",
                    by_medium("Use `srdb pick CATEGORY --save NAME`.", "Use the Picker."),
                )
            )
        fluid.resolve(store, name, None)
    if problems:
        raise DocumentError(problems)
    return _put(store, kind, name, table, None, replace)


def save_pick(store: Store, name: str, pick: Pick, *, replace: bool = False) -> StockItem:
    """Keep a picked fluid as it is now, with the data and settings behind it.

    Args:
        store: The database.
        name: By which jobs will name it.
        pick: From `pick`.
        replace: Whether to overwrite a stock fluid of that name.

    Returns:
        The item as it was kept.

    >>> store = srdb.Store()
    >>> picked = srdb.pick(store, "demo/digested", ds=5, temperature=20)
    >>> list(srdb.save_pick(store, "Feed", picked).definition)
    ['lower', 'mean', 'upper']
    """
    definition = {f.limit or "mean": {key: getattr(f, key) for key in _SAVED} for f in pick.fluids}
    provenance = {
        "category": pick.category,
        "ds": pick.ds,
        "temperature": pick.temperature,
        "settings": asdict(pick.settings),
        "basis": pick.basis,
        "limits_note": pick.limits_note,
        "samples": sample_rows(pick),
        "left_out": [own.row for own in pick.left_out],
        "fingerprint": pick.fingerprint,
        "no_slip": pick.mean.no_slip,
        "scatter": pick.fluids[0].scatter and asdict(pick.fluids[0].scatter),
        "version": VERSION,
    }
    return _put(store, "fluid", name, definition, to_store(provenance, pick.warnings), replace)


def save_fluid(
    store: Store, name: str, fluid: Fluid, basis: str, *, replace: bool = False
) -> StockItem:
    """Keep a fitted or calibrated fluid, with its warnings and a sentence on what it rests on."""
    keys = ("model", "density", *PARAMETERS[fluid.model], *_SAVED[-3:])
    values = {key: getattr(fluid, "consistency" if key == "viscosity" else key) for key in keys}
    definition = {key: value for key, value in values.items() if value is not None}
    message = f"'{name}' is one sample at one time. It has no limits for how the sludge varies."
    notices = [*fluid.warnings, Notice("no-prediction-limits", message)]
    provenance = to_store({"basis": basis, "no_slip": fluid.no_slip, "version": VERSION}, notices)
    return _put(store, "fluid", name, definition, provenance, replace)


def _put(
    store: Store, kind: str, name: str, definition: object, provenance: object, replace: bool
) -> StockItem:
    from srdb.store.saved import put_stock

    if any((item.kind, fold(item.name)) == (kind, fold(name)) for item in _built_in()):
        raise InputError(f"'{name}' is a built-in fluid. Choose another name.")
    put_stock(store, kind, name, definition, provenance, replace=replace)
    return stock_item(store, name, kind)


def remove_stock(store: Store, name: str, kind: str | None = None, *, force: bool = False) -> None:
    """Delete a stock item.

    Args:
        store: The database.
        name: Of the item.
        kind: "fluid", "pump" or "component". It is needed only where two share the name.
        force: Whether to delete it even though a saved job uses it.

    >>> store = srdb.Store()
    >>> item = srdb.add_stock(store, "component", "Strainer", {"type": "fitting", "k": 2.5})
    >>> srdb.remove_stock(store, "Strainer")
    >>> srdb.stock(store, "component")
    []
    """
    from srdb.store.saved import delete_stock

    item = stock_item(store, name, kind)
    if item.source:
        raise InputError(f"'{item.name}' is built in, and cannot be removed.")
    delete_stock(store, item.kind, item.name, force=force)


def stock_fluids(
    store: Store, name: str, *, temperature: float | None = None, density: float | None = None
) -> tuple[Fluid, ...]:
    """Take a fluid from stock.

    Args:
        store: The database.
        name: Of the stock fluid.
        temperature: In °C. Only water's properties follow it; another fluid's vapour pressure does.
        density: In kg/m³, in place of its own.

    Returns:
        The fluid; or for a saved pick, its lower, mean and upper limits.

    >>> (water,) = srdb.stock_fluids(srdb.Store(), "Water", temperature=20)
    >>> round(water.density, 1)
    998.2
    """
    return stock_entry(store, name, temperature=temperature, density=density).fluids


def stock_entry(
    store: Store, name: str, *, temperature: float | None = None, density: float | None = None
) -> JobFluid:
    own = FluidSpec.model_construct(temperature=temperature, density=density)
    return from_stock(store, stock_item(store, name, "fluid"), own, None)


def from_stock(
    store: Store, item: StockItem, own: FluidSpec, temperature: float | None
) -> JobFluid:
    """A stock fluid, with what its entry in a job adds."""
    own.allow_only(("limit", "frozen", "follow_temperature"), "A stock fluid")
    name = own.name or item.name
    temperature = temperature if own.temperature is None else own.temperature
    if item.source and item.name == WATER:

        def water(_: float | None, other: float | None) -> tuple[Fluid, ...]:
            heat = temperature if other is None else other
            found = (
                Fluid.water(DEFAULT_TEMPERATURE).warned(ASSUMED_TEMPERATURE)
                if heat is None
                else Fluid.water(heat)
            )
            return own.at_limits((found,), name)

        return JobFluid(
            name,
            water(None, None),
            "Clean water, with the properties given by IAPWS.",
            repick=water,
        )
    if record := item.pick_record:
        basis = sentences(
            f"This is '{item.name}' from stock, as picked on {(item.saved_at or '')[:10]}.",
            record["basis"],
        )
        entry = JobFluid(
            name,
            saved_fluids(item),
            basis,
            record["ds"],
            tuple(record["samples"]),
            left_out=tuple(record.get("left_out", ())),
            fingerprint=record.get("fingerprint"),
        )
        if len(entry.fluids) > 1:
            entry = replace(entry, limits_note=record.get("limits_note", _BY_SAMPLES))
    else:
        entry = FluidSpec.model_validate(item.definition).resolve(store, name, temperature)
        rests_on = (item.provenance or {}).get("basis", "its parameters are as given.")
        basis = (
            f"{item.source}." if item.source else f"This is '{item.name}' from stock: " + rests_on
        )
        entry = replace(entry, name=name, basis=basis)
    notices = [*item.warnings, *drift(store, item)[1]]
    entry = replace(entry, freeze=partial(_freeze, replace(item, warnings=tuple(notices))))
    no_slip = (item.provenance or {}).get("no_slip", False)
    kept = tuple(replace(fluid, no_slip=no_slip).warned(*notices) for fluid in entry.fluids)
    if own.shear_rate_range:
        kept = tuple(replace(fluid, shear_rate_range=own.shear_rate_range) for fluid in kept)
    kept = own.at_limits(kept, name)

    def at(_: float | None, other: float | None) -> tuple[Fluid, ...]:
        heat = temperature if other is None else other
        follows = bool(own.follow_temperature)
        return tuple(_at_temperature(fluid, heat, item.name, follows) for fluid in kept)

    return replace(entry, fluids=at(None, None), repick=at if own.follow_temperature else None)


def _at_temperature(fluid: Fluid, temperature: float | None, name: str, follows: bool) -> Fluid:
    """Stress is taken to follow water's viscosity, as in the picker."""
    if temperature is None or fluid.temperature == temperature:
        return fluid
    ratio = water_viscosity(temperature) / water_viscosity(fluid.working_temperature)
    code, text = _CORRECTED if follows else _NOT_CORRECTED
    message = say(
        text, name=name, kept=fluid.working_temperature, temperature=temperature, effect=ratio - 1
    )
    moved = replace(fluid.scaled(ratio) if follows else fluid, temperature=temperature)
    return moved.warned(Notice(code, message, by_effect(ratio - 1)))


def _freeze(item: StockItem) -> str:
    from srdb.jobs.frozen import frozen_text, notices_data

    record = item.provenance and to_store(item.provenance, ())
    return frozen_text(
        {
            "stock": fold(item.name),
            **{key: getattr(item, key) for key in ("name", "definition", "source", "saved_at")},
            "samples": record.pop("samples", None) if record else None,
            "provenance": record,
            "notices": notices_data(item.warnings),
        }
    )


def thaw_stock(text: str, name: str) -> StockItem:
    from srdb.jobs.frozen import notices_from, thawed

    data = thawed(text, stock=fold(name))
    record = data["provenance"] and from_store(data["provenance"])[0] | {"samples": data["samples"]}
    return StockItem(
        "fluid",
        data["name"],
        data["definition"],
        record,
        data["source"],
        data["saved_at"],
        warnings=notices_from(data["notices"]),
        is_frozen=True,
    )


def _saved_scatter(item: StockItem) -> Scatter:
    if data := (item.provenance or {}).get("scatter"):
        return Scatter.from_data(data)
    limits = item.definition.values()
    return Scatter(tuple(Coefficients(*map(own.get, Coefficients._fields)) for own in limits))


def saved_fluids(item: StockItem) -> tuple[Fluid, ...]:
    scatter = _saved_scatter(item)
    return tuple(
        Fluid(
            **{
                **values,
                "shear_rate_range": values["shear_rate_range"]
                and tuple(values["shear_rate_range"]),
            },
            name=item.name,
            limit=limit if len(item.definition) > 1 else None,
            scatter=scatter,
        )
        for limit, values in item.definition.items()
    )


def drift(store: Store, item: StockItem) -> tuple[float | None, list[Notice]]:
    """The largest fraction by which today's data would move a picked fluid's stress."""
    from srdb.picker.picking import pick

    record = item.pick_record
    if not record or item.is_frozen:
        return None, []
    try:
        settings = PickSettings(**record["settings"])
        today = pick(
            store,
            record["category"],
            ds=record["ds"],
            temperature=record["temperature"],
            settings=settings,
        )
    except InputError as error:
        return None, [
            Notice(
                "stock-outdated",
                say(
                    "'{name}' could not be picked today: {error}", name=item.name, error=str(error)
                ),
            )
        ]
    saved = saved_fluids(item)
    rates = np.geomspace(*(saved[0].shear_rate_range or settings.shear_rate_range), 16)
    changes = np.concatenate(
        [
            new.stress(rates) / old.stress(rates) - 1
            for new, old in zip(today.fluids, saved, strict=False)
        ]
    )
    change = float(changes[np.abs(changes).argmax()])
    if abs(change) < 1e-4:
        return 0.0, []
    message = (
        f"The data have changed since '{item.name}' was picked from {len(record['samples'])} "
        f"samples. A pick today, from {len(today.samples)}, would move its stress by up to "
        f"{change:+.2%}. It stays as saved until you pick it again."
    )
    return change, [Notice("stock-outdated", message, by_effect(change))]
