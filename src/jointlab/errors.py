"""The errors that jointlab raises on purpose. Each says where, why, and what to do."""


class JointlabError(Exception):
    """Something was refused. `str(error)` gives the place, the cause and the remedy."""

    def __init__(self, cause: str, remedy: str = "", place: str = "") -> None:
        super().__init__(cause, remedy, place)
        self.cause = cause
        self.remedy = remedy
        self.place = place

    def __str__(self) -> str:
        located = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{located} {self.remedy}".strip()


class InputError(JointlabError, ValueError):
    """A file, a cell or an array cannot be used as it is."""


class UsageError(JointlabError, ValueError):
    """The request itself is wrong: an unknown field, unit, recipe or option value."""


class NotFoundError(JointlabError, LookupError):
    """The specimen, configuration, job or version asked for does not exist."""


class ConflictError(JointlabError):
    """The change would overwrite something that the caller has not seen."""


class StoreError(JointlabError):
    """The store or a dataset folder cannot be opened, read or written."""


class ConvergenceError(JointlabError):
    """A simulation found no equilibrium, or no failure."""
