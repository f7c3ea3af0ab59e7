"""The only channels that are ever written."""

HEARTBEAT = "control.heartbeat"


def is_order(channel: str) -> bool:
    return channel == HEARTBEAT or channel.endswith((".pitch_order", ".rpm_order"))
