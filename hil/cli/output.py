"""What every command shares: results on stdout, notes on stderr, and the --json flag."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console

JsonFlag = Annotated[bool, typer.Option("--json", help="Print only JSON on stdout.")]
ForceFlag = Annotated[bool, typer.Option("--force", help="Replace an existing output file.")]


def console(*, stderr: bool = False) -> "Console":
    """A console that never reads users' text as markup. Style with rich.text.Text."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def note(text: str, style: str = "") -> None:
    console(stderr=True).print(text, style=style, soft_wrap=True)


def warn(text: str) -> None:
    note(f"Warning: {text}", "yellow")


def print_json(result: Mapping[str, Any]) -> None:
    from hil.jsonable import jsonable

    print(json.dumps(jsonable(result), indent=2, allow_nan=False))
