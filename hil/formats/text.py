"""The one place where users' text files are opened and decoded."""

from pathlib import Path

from hil.errors import InputError


def read_text(path: Path) -> str:
    """A file's text, with LF line ends."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
