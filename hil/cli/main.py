"""The command table, and the one place where errors become messages and exit codes."""

import importlib
import sys
from collections.abc import Sequence

import typer

from hil.cli.output import note
from hil.errors import HilError

app = typer.Typer(rich_markup_mode=None, add_completion=False, no_args_is_help=True)


@app.callback()
def _root() -> None:
    """Measure a waveguide part, fit it, judge it and store it."""


for _name in ["demo", "run", "check", "show", "tray", "lot", "fit", "calibrate", "convert", "guide", "budget", "doctor", "sim"]:
    try:
        _module = importlib.import_module(f"hil.cli.{_name}")
    except ModuleNotFoundError:
        continue
    if hasattr(_module, "app"):
        app.add_typer(_module.app, name=_name)
    else:
        app.command(_name)(getattr(_module, _name))


def invoke(arguments: Sequence[str]) -> int:
    from hil.boundary import translated

    try:
        with translated():
            typer.main.get_command(app).main(list(arguments), prog_name="hil")
    except HilError as error:
        note(f"Error: {error}", "red")
        return error.exit_code
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def main() -> None:
    sys.exit(invoke(sys.argv[1:]))


from hil.cli import run as _r
from hil.cli import show as _s
from hil.cli import start as _t

for _n, _c in (("resume", _r.resume), ("report", _s.report), ("init", _t.init), ("list", _t.list_)):
    app.command(_n)(_c)
