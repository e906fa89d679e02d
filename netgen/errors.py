"""The errors that netgen raises on purpose. Each carries the command's exit status."""


class NetgenError(Exception):
    """Base of every error that comes with a message for the user."""

    exit_status = 2


class InputError(NetgenError):
    """A file, a value or an option cannot be used."""


class ToleranceError(InputError):
    """No network within the size limit meets the tolerance."""

    def __init__(self, message: str, achieved: float) -> None:
        super().__init__(message)
        self.achieved = achieved


class SimulatorError(NetgenError):
    """ngspice is missing, or it failed, crashed or ran out of time."""

    exit_status = 3
