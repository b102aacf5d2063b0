"""Parts, plans and benches for the tests of the scalar bench."""

import json
from dataclasses import dataclass

import numpy as np

LONE = {"sweeper": {"simulate": "keysight-psg"}, "meter": {"simulate": "keysight-epm"}}
FULL = LONE | {role: {"simulate": "keysight-epm"} for role in ("reference", "reflected")}
COUPLER_PORTS = {"input": 1, "through": 2, "coupled": 3, "isolated": 4}


@dataclass(eq=False)
class FlatPart:
    """The same matrix at every frequency."""

    matrix: object
    name = "flat"
    guide = None
    span_hz = (0.0, np.inf)

    @property
    def ports(self):
        return len(self.matrix)

    def s(self, frequency_hz, angle_deg=0.0, elapsed_s=0.0):
        return np.tile(np.asarray(self.matrix, dtype=complex), (len(frequency_hz), 1, 1))


def write_plan(folder, points=11, sweep=None, **keys):
    """300 mm of WR-28, unless `keys` say otherwise. JSON is YAML."""
    plan = {
        "name": "scalar",
        "part": {"guide": "WR-28", "length": "300 mm"},
        "sweep": {"start": "26.5 GHz", "stop": "40 GHz", "points": points, "power": "-10 dBm"}
        | (sweep or {}),
        "measure": ["insertion_loss"],
    }
    path = folder / "plan.yaml"
    path.write_text(json.dumps(plan | keys, indent=1))
    return path


def write_bench(folder, instruments=LONE, **keys):
    path = folder / "bench.yaml"
    path.write_text(json.dumps({"instruments": instruments, **keys}, indent=1))
    return path


def write_part(folder, s):
    """A Touchstone file of `s` (point, port, port), or of one matrix, over 26.5 to 40 GHz."""
    s = np.asarray(s, dtype=complex)
    s = np.stack([s, s]) if s.ndim == 2 else s
    lines = ["# GHz S RI R 50"]
    for ghz, matrix in zip(np.linspace(26.5, 40, len(s)), s, strict=True):
        rows = [matrix.T.ravel()] if len(matrix) == 2 else matrix
        texts = (" ".join(f"{x.real:.17g} {x.imag:.17g}" for x in row) for row in rows)
        lines.append(f"{ghz:.12g} " + "\n".join(texts))
    path = folder / f"part.s{s.shape[1]}p"
    path.write_text("\n".join(lines) + "\n")
    return {"touchstone": str(path)}


def coupler(coupling_db, isolation_db, match=0.02):
    c, i = 1j * 10 ** (-coupling_db / 20), 10 ** (-isolation_db / 20)
    t = 0.99 * np.sqrt(1 - abs(c) ** 2)
    return [[match, t, c, i], [t, match, i, c], [c, i, match, t], [i, c, t, match]]


def loss_db(s):
    return -20 * np.log10(np.abs(s))


def expanded(network, path):
    """U (k = 2) of |S|."""
    return 2 * np.sqrt(sum(term.u**2 for term in network.uncertainty[path]))
