"""Bytes from a TCP connection, a UDP port or a serial port, behind one small interface."""

import asyncio
import os
import socket
from typing import Any, cast

from drivers.errors import LinkError
from drivers.spec import NetworkEndpoint

CONNECT_TIMEOUT_S = 2.0
RETRY_S = 0.25
_MOST_BUFFERED = 1 << 20


class Stream:
    def __init__(self) -> None:
        self._received = bytearray()
        self._arrival = asyncio.Event()
        self.fault = ""  # why it ended

    async def read(self) -> bytes:
        """Waits for at least one byte. Raises LinkError once the stream has ended."""
        while not self._received:
            if self.fault:
                raise LinkError(self.fault)
            self._arrival.clear()
            await self._arrival.wait()
        return self.take()

    def take(self) -> bytes:
        """Whatever has arrived, without waiting."""
        data = bytes(self._received)
        self._received.clear()
        return data

    async def send(self, data: bytes) -> None:
        raise LinkError("this link only listens")

    def close(self) -> None:
        self._end("the link was closed")

    def _arrive(self, data: bytes) -> None:
        self._received += data
        del self._received[:-_MOST_BUFFERED]
        self._arrival.set()

    def _end(self, fault: str) -> None:
        self.fault = self.fault or fault
        self._arrival.set()


class _SocketStream(Stream, asyncio.Protocol, asyncio.DatagramProtocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        self._arrive(data)

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        self._arrive(data + b"\n")

    def connection_lost(self, exc: Exception | None) -> None:
        self._end("the device closed the connection")

    async def send(self, data: bytes) -> None:
        if self.fault:
            raise LinkError(self.fault)
        self._transport.write(data)

    def close(self) -> None:
        super().close()
        self._transport.abort()


async def connect_tcp(endpoint: NetworkEndpoint) -> Stream:
    loop = asyncio.get_running_loop()
    try:
        async with asyncio.timeout(CONNECT_TIMEOUT_S):
            return (await loop.create_connection(_SocketStream, endpoint.host, endpoint.port))[1]
    except (OSError, UnicodeError) as error:
        raise LinkError(why_unreachable(error)) from None


async def listen_udp(endpoint: NetworkEndpoint) -> Stream:
    loop = asyncio.get_running_loop()
    try:
        local = endpoint.host, endpoint.port
        return (await loop.create_datagram_endpoint(_SocketStream, local_addr=local))[1]
    except (OSError, UnicodeError) as error:
        raise LinkError(
            f"cannot listen there ({why_unreachable(error)}); host is this computer's own address"
        ) from None


def why_unreachable(error: BaseException) -> str:
    if isinstance(error, ConnectionRefusedError):
        return "connection refused: nothing listens on that port"
    if isinstance(error, TimeoutError):
        return "no answer from that address: check the cable and this computer's own address"
    if isinstance(error, socket.gaierror | UnicodeError):
        return "that host name is not known here"
    number = getattr(error, "errno", None)
    return os.strerror(number).lower() if number else "cannot connect to that address"
