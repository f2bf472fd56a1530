"""The exceptions and the warning. Each exception is also the built-in one that it resembles."""


class Error(Exception):
    """A fault, with a message that names its cause and the remedy."""

    keyword: str | None = None
    """The keyword that is at fault or would help, if there is one."""


class OptionError(Error, ValueError):
    """A keyword has a wrong value, or does not go with another."""


class DataError(Error, ValueError):
    """The samples or the network cannot be understood, or used."""


class FileError(Error, OSError):
    """A file is missing, damaged or of the wrong kind, or cannot be written."""


class LimitError(Error, MemoryError):
    """The job is too large for the memory, or for a stated limit."""


class ComputationError(Error, RuntimeError):
    """The input was acceptable, but the numerical work failed."""


class Stopped(Error):
    """The job saved its checkpoint at `time_limit`, or another rank was interrupted."""


class Noise2NetWarning(UserWarning):
    """The answer may be wrong, or a keyword has no effect."""

    kind: str = "unknown"
    """What the warning is about, such as "outliers". Test this, as the wording may change."""
