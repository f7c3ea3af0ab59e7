"""What the protocol says of the ship, the people and the instruments."""

from simulators.models.spec import Name, Spec


class ProtocolHeading(Spec):
    pass


class Instrument(Spec):
    name: Name
