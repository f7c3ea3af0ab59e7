"""Where the status is published, if anywhere."""

from simulators.models.spec import Spec


class PublishSettings(Spec):
    host: str
