"""This subject's part of `Lab`. It is imported with `Lab`, so the work itself is imported where it is used."""

from typing import TYPE_CHECKING

from jointlab.context import Part

if TYPE_CHECKING:
    from jointlab.service.backend import Desk


class ServiceMethods(Part):
    @property
    def service(self) -> "Desk":
        """What `jointlab serve` and `jointlab token` work with. Not for programs, which have the HTTP API."""
        from jointlab.service.backend import Desk

        return Desk(self._context)
