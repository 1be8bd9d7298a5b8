"""The errors that the package raises. Their messages are written for the user."""


class StreamsimError(Exception):
    """The base of the package's errors."""

    exit_status = 1


class InputError(StreamsimError):
    """A wrong path, a damaged file, or a request that the run cannot answer."""

    exit_status = 2


class SimulationError(StreamsimError):
    """The simulator started, and failed."""
