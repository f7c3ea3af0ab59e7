"""Which registers are read together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from drivers.modbus.codec import Register
from drivers.modbus.spec import BIT_TABLES, ModbusSource, Span
from drivers.reading import Reading


@dataclass(eq=False)
class Block:
    registers: Sequence[Register]
    span: Span = field(init=False)
    failures: int = 0  # in a row
    retry_at: float = 0.0
    refusal: str = ""

    def __post_init__(self) -> None:
        first = self.registers[0].span
        end = max(register.span.end for register in self.registers)
        self.span = Span(first.table, first.start, end - first.start)
        self._slices = [
            (r, slice(2 * (r.span.start - first.start), 2 * (r.span.end - first.start)))
            for r in self.registers
        ]

    def decode(self, data: bytes, round_trip_ms: float) -> list[Reading]:
        for register in self.registers:
            register.round_trip_ms = round_trip_ms
        return [register.decode(data[place]) for register, place in self._slices]

    def halves(self) -> list["Block"]:
        """Two smaller reads, to find what a device objects to; none if it is one value."""
        spans = sorted({register.span for register in self.registers})
        if len(spans) == 1:
            return []
        middle = spans[len(spans) // 2]
        return [
            Block([register for register in self.registers if register.span < middle]),
            Block([register for register in self.registers if register.span >= middle]),
        ]


def plan_blocks(registers: Iterable[Register], source: ModbusSource) -> list[Block]:
    """As few reads as the device's limits allow."""
    runs: list[list[Register]] = []
    end = 0
    for register in sorted(registers, key=lambda register: register.span):
        span = register.span
        first = runs[-1][0].span if runs else None
        most = source.max_registers * (16 if span.table in BIT_TABLES else 1)
        if (
            first is not None
            and first.table == span.table
            and span.start - end <= source.max_gap
            and span.end - first.start <= most
        ):
            runs[-1].append(register)
            end = max(end, span.end)
        else:
            runs.append([register])
            end = span.end
    return [Block(run) for run in runs]
