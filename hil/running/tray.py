"""A tray: one calibration, then part after part."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from hil.errors import InputError
from hil.formats.text import read_text
from hil.inputs.bench import MAX_SEED, load_bench
from hil.record import Run
from hil.running.attendant import Attendant
from hil.running.destination import free_name
from hil.running.launch import Order, start


def measure_tray(
    order: Order, folder: Path, serials: Iterable[str], attendant: Attendant
) -> Iterator[Run]:
    """Each part's run as it ends. The first part's calibration serves the rest."""
    first_seed = load_bench(order.bench).seed if order.seed is None else order.seed
    for index, serial in enumerate(serials):
        attendant.tell(f"Part {serial}")
        seed = (first_seed + index) % (MAX_SEED + 1) if index else first_seed
        output = free_name(folder, serial)
        run = start(replace(order, serial=serial, output=output, seed=seed), attendant)
        order = replace(order, calibration=order.calibration or output)
        yield run


def asked_serials(attendant: Attendant) -> Iterator[str]:
    """Serial numbers as they are typed or scanned."""
    while serial := attendant.ask("Serial number of the next part (Enter alone ends the tray): "):
        yield serial


def listed_serials(path: Path) -> list[str]:
    serials = [line.strip() for line in read_text(path).splitlines() if line.strip()]
    if not serials:
        raise InputError(f"{path} is empty. List the serial numbers in it, one a line.")
    return serials
