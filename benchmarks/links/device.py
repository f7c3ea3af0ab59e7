"""A quick Modbus TCP device with many noisy floats, and a trial file that reads them all.

Its first registers say when each reply left and how many went before, so that delay and loss
are measured from outside the service.
"""

import random
import socket
import struct
import threading
import time
from contextlib import suppress

SENT, COUNT = "device.sent_s", "device.count"
_SHIP = {"shaft_torque": 73.0, "shaft_rpm": 200.0, "pitch": 0.7}
_STEADY = {f"main.{name}": value for name, value in _SHIP.items()}
_STEADY |= {"current.speed": 1.2, "current.set": 220.0}
_HEAD = struct.Struct(">dI")
_FRAMES = 97

_FILE = """
vessel = {{ name = "Benchmark", heading_deg = 40 }}
step = [{{ name = "100 % load", torque_pct = 100, duration_s = 3600 }}]

[[shaft]]
name = "main"
gear_ratio = 2.0
engine = {{ rated_power_kw = 1620, rated_rpm = 400 }}

[shaft.propeller]
kind = "cpp"
diameter_m = 2.9
pitch_ratio = 0.836
min_pitch_ratio = -0.7
max_pitch_ratio = 1.1

[[source]]
name = "device"
kind = "modbus-tcp"
host = "127.0.0.1"
port = {port}
poll_hz = {rate_hz}

[source.channels]
"{sent}" = {{ address = 0, type = "float64" }}
"{count}" = {{ address = 4, type = "uint32" }}
"""


def _floats(channels: int) -> dict[str, float]:
    return _STEADY | {f"aux.sensor_{i}": 10.0 + i for i in range(channels - len(_STEADY) - 2)}


def trial_text(port: int, channels: int, rate_hz: int) -> str:
    rows = (
        f'"{name}" = {{ address = {_HEAD.size // 2 + 2 * i}, type = "float32" }}'
        for i, name in enumerate(_floats(channels))
    )
    return _FILE.format(port=port, rate_hz=rate_hz, sent=SENT, count=COUNT) + "\n".join(rows)


def serve(listener: socket.socket, channels: int) -> None:
    noise, values = random.Random(0), list(_floats(channels).values())
    frames = [
        struct.pack(f">{len(values)}f", *(value * noise.gauss(1, 0.003) for value in values))
        for _ in range(_FRAMES)
    ]
    while True:
        threading.Thread(target=_answer, args=(listener.accept()[0], frames), daemon=True).start()


def _answer(client: socket.socket, frames: list[bytes]) -> None:
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    polls = 0
    with client, suppress(OSError):
        while request := client.recv(12):
            address, count = struct.unpack_from(">HH", request, 8)
            polls += address == 0
            memory = _HEAD.pack(time.perf_counter(), polls) + frames[polls % _FRAMES]
            body = request[6:8] + bytes([2 * count]) + memory[2 * address : 2 * (address + count)]
            client.sendall(request[:4] + len(body).to_bytes(2) + body)
