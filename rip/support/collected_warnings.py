"""Sends the bare logger's warnings through `log`, for the modules that do not yet use that."""

from rip.support.log import collected_warnings, log

__all__ = ["collected_warnings"]
vars(log.logger)["warning"] = log.warning
