"""The errors that users see. Each message names the place, the cause and the cure."""

import difflib
from collections.abc import Iterable
from typing import Any


class HilError(Exception):
    """Base of every error that the public API raises."""

    exit_code = 3
    run: Any = None  # the hil.Run measured until then, if the error stopped one half way


class InputError(HilError, ValueError):
    """A file, flag or value that cannot be used."""

    exit_code = 2


class BenchError(HilError):
    """An instrument, its link or the set-up failed. This says nothing about the part."""


class StorageError(HilError):
    """A result could not be written."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    choices = list(known)
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return (
        f"Did you mean '{by_lower[close[0]]}'?" if close else f"Use one of: {', '.join(choices)}."
    )
