"""A simulated bench in a process of its own, so that it takes no time from ours."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hil.inputs.bench import load_bench


@contextmanager
def served(bench: str | Path, *options: str) -> Iterator[dict[str, str]]:
    """Each role's address. `options` are those of `hil sim serve`."""
    roles = load_bench(bench).instruments
    command = [sys.executable, "-m", "hil", "sim", "serve", str(bench), "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            lines = [server.stdout.readline().split() for _ in roles]
            yield {line[0]: line[1] for line in lines}
        finally:
            server.terminate()
