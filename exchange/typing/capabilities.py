"""What can be measured about a resource, and how measurements compare with what is required."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exchange.typing.catalogue import CatalogueEntry

Measured = Mapping[str, float]

YES_OR_NO = "yes or no"


@dataclass(frozen=True)
class Capability:
    """For a `ceiling`, less is better: a required figure is the most that is allowed."""

    key: str
    label: str
    unit: str
    ceiling: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label} ({'1 for yes, 0 for no' if self.unit == YES_OR_NO else self.unit})"

    def amount(self, number: float) -> str:
        """Return an amount such as `1,000 gpm`, `1 person` or `yes`."""
        if self.unit == YES_OR_NO:
            return "yes" if number else "no"
        return f"{number:,.10g} {_SINGULAR.get(self.unit, self.unit) if number == 1 else self.unit}"

    def requirement(self, number: float) -> str:
        return f"at most {self.amount(number)}" if self.ceiling else self.amount(number)

    def satisfies(self, measured: float | None, required: float) -> bool:
        return measured is not None and (measured <= required if self.ceiling else measured >= required)


_SINGULAR = {"people": "person", "units": "unit", "hours": "hour", "seats": "seat"}

CAPABILITIES = {
    capability.key: capability
    for capability in (
        Capability("personnel", "Staffing", "people"),
        Capability("experienced_percent", "Crew with a season's experience", "percent"),
        Capability("pump_gpm", "Pump flow", "gpm"),
        Capability("pump_psi", "Pump pressure", "psi"),
        Capability("pumps", "Pumps", "units"),
        Capability("pump_and_roll", "Pump and roll", YES_OR_NO),
        Capability("tank_gal", "Water tank", "gal"),
        Capability("foam_gal", "Foam tank", "gal"),
        Capability("fuel_gal", "Fuel carried", "gal"),
        Capability("large_hose_ft", "Hose, 2.5 inch or larger", "ft"),
        Capability("attack_hose_ft", "Hose, 1.5 inch", "ft"),
        Capability("small_hose_ft", "Hose, 1 inch", "ft"),
        Capability("hose_reach_ft", "Hose reach", "ft"),
        Capability("aerial_ft", "Aerial reach", "ft"),
        Capability("ground_ladders_ft", "Ground ladders", "ft"),
        Capability("power_kw", "Power output", "kW"),
        Capability("generators", "Generators", "units"),
        Capability("horsepower", "Engine power", "hp"),
        Capability("endurance_hours", "Running time on one fueling", "hours"),
        Capability("payload_lb", "Payload", "lb"),
        Capability("load_cu_yd", "Load volume", "cu yd"),
        Capability("bucket_cu_yd", "Bucket", "cu yd"),
        Capability("vacuum_cfm", "Vacuum flow", "cfm"),
        Capability("operating_weight_lb", "Operating weight", "lb"),
        Capability("gross_weight_lb", "Gross weight", "lb", ceiling=True),
        Capability("length_ft", "Length", "ft"),
        Capability("seats", "Seats in all", "seats"),
        Capability("passengers", "Passengers", "people"),
        Capability("patients", "Stretcher patients", "people"),
        Capability("ambulances", "Ambulances", "units"),
        Capability("workstations", "Workstations", "seats"),
        Capability("residents", "Shelter residents", "people"),
        Capability("area_sq_ft", "Floor area", "sq ft"),
        Capability("meals_per_day", "Meal output", "meals a day"),
        Capability("altitude_ft", "Operating altitude", "ft"),
        Capability("instrument_flight", "Instrument flight", YES_OR_NO),
        Capability("flotation", "Floats for water landing", YES_OR_NO),
        Capability("gamma_detection", "Gamma detection", YES_OR_NO),
        Capability("neutron_detection", "Neutron detection", YES_OR_NO),
        Capability("isotope_identification", "Isotope identification", YES_OR_NO),
        Capability("energy_resolution_percent", "Energy resolution at 662 keV", "percent", ceiling=True),
    )
}


@dataclass(frozen=True)
class Shortfall:
    """One requirement that is not met. `measured` is None where nothing was recorded."""

    capability: Capability
    required: float
    measured: float | None

    def __str__(self) -> str:
        has = "not recorded" if self.measured is None else self.capability.amount(self.measured)
        return f"{self.capability.label}: {has}, needs {self.capability.requirement(self.required)}"


@dataclass(frozen=True)
class Assessment:
    """The types that measurements meet, and what they lack for the next more capable one."""

    met: tuple[int | None, ...]
    next_type: int | None
    lacking: tuple[Shortfall, ...]


def shortfalls(measured: Measured, required: Measured) -> list[Shortfall]:
    """Return each requirement that is missed, or that has no measurement."""
    return [
        Shortfall(CAPABILITIES[key], figure, measured.get(key))
        for key, figure in required.items()
        if not CAPABILITIES[key].satisfies(measured.get(key), figure)
    ]


def shortfalls_against(entry: "CatalogueEntry", level: int | None, measured: Measured) -> list[Shortfall]:
    """Return the measurements that contradict a claimed type, ignoring what was not measured."""
    missed = shortfalls(measured, entry.minimums.get(level, {}))
    return [shortfall for shortfall in missed if shortfall.measured is not None]


def types_met(entry: "CatalogueEntry", measured: Measured) -> list[int | None]:
    """Return the types whose every figure is known, measured and met. None stands for a single type."""
    if not any(key in measured for figures in entry.minimums.values() for key in figures):
        return []
    return [level for level in entry.known_levels if not shortfalls(measured, entry.minimums[level])]


def assess(entry: "CatalogueEntry", measured: Measured) -> Assessment:
    """Return the types that are met, and the next one. If none is met, the next is the closest."""
    met = types_met(entry, measured)
    above = entry.known_levels[: entry.known_levels.index(met[0])] if met else entry.known_levels
    lacking = {level: shortfalls(measured, entry.minimums[level]) for level in reversed(above)}
    unmet = [level for level in lacking if lacking[level]]
    if not unmet:
        return Assessment(tuple(met), None, ())
    next_type = unmet[0] if met else min(unmet, key=lambda level: len(lacking[level]))
    return Assessment(tuple(met), next_type, tuple(lacking[next_type]))


def describe_measurements(measured: Measured) -> list[tuple[str, str]]:
    """Return labels and amounts for a page, such as `("Pump flow", "1,250 gpm")`."""
    return [(one.label, one.amount(measured[key])) for key, one in CAPABILITIES.items() if key in measured]
