"""A Modbus device written from the specification with `struct` alone, and its faults."""

import os
import select
import socket
import struct
import threading
from contextlib import suppress
from typing import NamedTuple

TABLES = {1: "coil", 2: "discrete", 3: "holding", 4: "input"}


class Request(NamedTuple):
    unit: int
    function: int
    address: int
    count: int


def with_crc(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return frame + struct.pack("<H", crc)


class ModbusPeer:
    """Serves TCP on `.port`; with `rtu`, RTU frames; with `pty`, RTU on the terminal `.port`.

    Faults, to be set at any time:
      mute             answers nothing
      dead_units       these say nothing
      delay(request)   seconds before the reply, or None for no reply
      garble(request, pdu)   the reply to send instead
      zero_transaction echoes transaction 0
      echo             sends each request back first
      noise            bytes before each reply
      one_connection   a new client displaces the old
      most_registers   refuses longer reads
      reboot()         the open sockets go mute; new ones work
    """

    def __init__(self, rtu=False, pty=False, port=0):
        self.port, self._rtu, self._pty = port, rtu or pty, pty
        self.words, self.requests, self.writes = {}, [], []
        self.connections = 0
        self.mute = self.zero_transaction = self.echo = self.one_connection = False
        self.dead_units, self.noise, self.most_registers = set(), b"", 125
        self.delay = lambda request: 0
        self.garble = lambda request, pdu: pdu
        self._clients, self._deaf, self._threads = [], [], []
        self._stopped, self._memory = threading.Event(), threading.Lock()

    def put(self, address, layout, *values, table="holding", unit=1, swap_words=False):
        data = struct.pack(layout, *values)
        words = struct.unpack(f">{len(data) // 2}H", data)
        with self._memory:
            for i, word in enumerate(words[::-1] if swap_words else words):
                self.words[unit, table, address + i] = word

    def get(self, address, layout, table="holding", unit=1):
        count = struct.calcsize(layout) // 2
        words = [self.words[unit, table, address + i] for i in range(count)]
        return struct.unpack(layout, struct.pack(f">{count}H", *words))[0]

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._stopped.clear()
        if self._pty:
            self._spawn(self._serve_terminal, *self._open_terminal())
        else:
            listener = socket.create_server(("127.0.0.1", self.port))
            self.port = listener.getsockname()[1]
            self._spawn(self._accept, listener)

    def stop(self):
        self._stopped.set()
        while self._threads:
            self._threads.pop(0).join()

    def reboot(self):
        self._deaf += self._clients

    def displace(self):
        for client in self._clients:
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def _spawn(self, target, *arguments):
        thread = threading.Thread(target=target, args=arguments, daemon=True)
        thread.start()
        self._threads.append(thread)

    def _readable(self, source):
        while not self._stopped.is_set():
            if select.select([source], [], [], 0.02)[0]:
                return True
        return False

    def _open_terminal(self):
        import tty  # POSIX only

        ours, theirs = os.openpty()
        tty.setraw(theirs)
        self.port = os.ttyname(theirs)
        return ours, theirs

    def _serve_terminal(self, ours, theirs):
        self._converse(ours, lambda: os.read(ours, 512), lambda data: os.write(ours, data))
        os.close(ours)
        os.close(theirs)

    def _accept(self, listener):
        with listener:
            while self._readable(listener):
                client, _ = listener.accept()
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                if self.one_connection:
                    self.displace()
                self.connections += 1
                self._clients.append(client)
                self._spawn(self._serve_socket, client)

    def _serve_socket(self, client):
        with client, suppress(OSError):
            self._converse(client, lambda: client.recv(512), client.sendall)

    def _converse(self, source, receive, send):
        buffer = b""
        while self._readable(source) and (data := receive()):
            if self.echo:
                send(data)
            buffer += data
            while len(buffer) >= 8 and len(buffer) >= (size := self._frame_size(buffer)):
                frame, buffer = buffer[:size], buffer[size:]
                if not self.mute and source not in self._deaf and (reply := self._reply(frame)):
                    send(self.noise + reply)

    def _frame_size(self, buffer):
        if self._rtu:
            return 9 + buffer[6] if buffer[1] == 16 else 8
        return 6 + struct.unpack_from(">H", buffer, 4)[0]

    def _reply(self, frame):
        if self._rtu and with_crc(frame[:-2]) != frame:
            return None
        body = frame[:-2] if self._rtu else frame[6:]
        request = Request(*struct.unpack_from(">BBHH", body))
        self.requests.append(request)
        if request.unit in self.dead_units or (delay_s := self.delay(request)) is None:
            return None
        with self._memory:
            pdu = self._answer(request, body)
        body = bytes([request.unit]) + self.garble(request, pdu)
        self._stopped.wait(delay_s)
        if self._rtu:
            return with_crc(body)
        transaction = b"\0\0" if self.zero_transaction else frame[:2]
        return transaction + struct.pack(">HH", 0, len(body)) + body

    def _answer(self, request, body):
        unit, function, address, count = request
        if function in TABLES:
            if function > 2 and count > self.most_registers:
                return bytes([function | 0x80, 3])
            words = [self.words.get((unit, TABLES[function], address + i)) for i in range(count)]
            if None in words:
                return bytes([function | 0x80, 2])
            data = struct.pack(f">{count}H", *words)
            if function <= 2:
                bits = sum(bit << i for i, bit in enumerate(words))
                data = bits.to_bytes((count + 7) // 8, "little")
            return bytes([function, len(data)]) + data
        self.writes.append(request)
        if function not in (5, 6, 16):
            return bytes([function | 0x80, 1])
        table = "coil" if function == 5 else "holding"
        words = struct.unpack(f">{count}H", body[7:]) if function == 16 else [count]
        if any((unit, table, address + i) not in self.words for i in range(len(words))):
            return bytes([function | 0x80, 2])
        for i, word in enumerate(words):
            self.words[unit, table, address + i] = int(word == 0xFF00) if function == 5 else word
        return body[1:6]
