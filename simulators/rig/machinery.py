"""The simulated ship's machinery, and what a scenario can do to it."""

from functools import partial

from simulators.models.plant import Plant
from simulators.models.plant.scatter import scattered
from simulators.models.ship import Ship
from simulators.rig.differences import Differences
from simulators.rig.events import (
    BusLoad,
    GeneratorLoad,
    GensetTrip,
    HandOnLever,
    MachineryEvent,
    StickingPitch,
    matching,
)
from simulators.rig.line import SimulatedLine
from simulators.rig.sensors import Probe

# A channel's quantity, and what the plant calls it.
_OF_GENSET = {
    "power": "power_kw",
    "reactive_power": "reactive_kvar",
    "frequency": "frequency_hz",
    "voltage": "voltage_v",
    "rpm": "engine_rpm",
}
_OF_THRUSTER = {"power": "power_kw", "current": "current_a", "pitch": "pitch_pct"}


class Machinery:
    def __init__(self, ship: Ship, differences: Differences, seed: int) -> None:
        self.plant = plant = Plant(
            scattered(ship, off_pct=differences.dynamics_pct, seed=seed, propeller=False)
        )
        self.lines = {
            shaft.name: SimulatedLine(
                plant,
                index,
                shaft,
                ship.water_density_kg_m3,
                differences.draw(shaft.propeller.fit, seed, shaft.name),
            )
            for index, shaft in enumerate(ship.shafts)
        }
        self.gensets = {g.name: plant.gensets[i] for i, g in enumerate(ship.gensets)}
        self.thrusters = {t.name: plant.thrusters[i] for i, t in enumerate(ship.thrusters)}
        self.gensets_kw = sum(genset.rated_power_kw for genset in ship.gensets)

    def probes(self) -> dict[str, Probe]:
        probes = {
            f"{name}.{quantity}": probe
            for name, line in self.lines.items()
            for quantity, probe in line.probes().items()
        }
        for machines, fields in ((self.gensets, _OF_GENSET), (self.thrusters, _OF_THRUSTER)):
            probes |= {
                f"{name}.{quantity}": partial(getattr, machine, field)
                for name, machine in machines.items()
                for quantity, field in fields.items()
            }
        return probes

    def set_breaker(self, name: str, closed: bool) -> None:
        """Closing it also resets a trip, and starts the engine if need be."""
        genset = self.gensets[name]
        if closed and genset.trip:
            genset.run_order, genset.breaker_order = genset.running, False
            self.plant.advance(0)
        genset.run_order = genset.run_order or closed
        genset.breaker_order = closed

    def undergo(self, event: MachineryEvent, begins: bool) -> list[str]:
        """Does the event, or undoes it. Returns the machines that it strikes."""
        sign = 1 if begins else -1
        match event:
            case GensetTrip():
                names = list(self.gensets)
                # Tripping a ship's only genset is a blackout, which must be asked for by name.
                struck = matching(event.genset, names) if event.genset else names[1:][-1:]
                for name in struck:
                    self.set_breaker(name, closed=not begins)
                return struck
            case BusLoad():
                self.plant.bus.hotel_kw = max(
                    self.plant.bus.hotel_kw + sign * event.add_pct / 100 * self.gensets_kw, 0.0
                )
                return ["the bus"] if self.gensets else []
            case _:
                names = matching(event.shaft, list(self.lines))
                return [name for name in names if _strike(self.lines[name], event, sign)]


def _strike(
    line: SimulatedLine, event: StickingPitch | HandOnLever | GeneratorLoad, sign: int
) -> bool:
    """False if this line has no such part."""
    controllable, generator = line.shaft.propeller.controllable, line.shaft.generator
    match event:
        case HandOnLever():
            line.nudge("pitch" if controllable else "rpm", sign * event.notches)
        case StickingPitch() if controllable:
            line.state.pitch_stuck = sign > 0
        case GeneratorLoad() if generator and line.state.generator_order_kw >= 0:
            step_kw = sign * event.add_pct / 100 * generator.rated_power_kw
            line.state.generator_order_kw = max(line.state.generator_order_kw + step_kw, 0.0)
        case _:
            return False
    return True
