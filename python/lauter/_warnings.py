"""Passes on the library's doubts about an input."""

import sys
import warnings


class LauterWarning(UserWarning):
    """A doubt about an input or a result, such as reads that are all shorter than k."""


def warn(message: str) -> None:
    """Warns at the line that called into this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, LauterWarning, stacklevel=level)
