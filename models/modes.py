"""Mode names, and the Bessel zeros that set the cutoffs of circular guide."""

import re
from functools import cache
from typing import Literal, NamedTuple

from models.errors import ModelError

MAX_INDEX = 200

_NAME = re.compile(r"(TE|TM|H|E)[\s_]*\(?(?:(\d)(\d)|(\d{1,3})\s*[,_ ]\s*(\d{1,3}))\)?")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


class Mode(NamedTuple):
    """In circular guide `m` counts periods around the wall and `n` counts along the radius."""

    family: Literal["TE", "TM", "TEM"]
    m: int = 0
    n: int = 0

    @property
    def name(self) -> str:
        """TE01, or TE1,10 where an index has two digits."""
        if self.family == "TEM":
            return "TEM"
        return f"{self.family}{self.m}{',' if max(self.m, self.n) > 9 else ''}{self.n}"


TEM = Mode("TEM")
TE10 = Mode("TE", 1, 0)
TE01 = Mode("TE", 0, 1)
TE02 = Mode("TE", 0, 2)
TE11 = Mode("TE", 1, 1)


def parse_mode(name: str) -> Mode:
    """The mode called `TE01`, `tm 11`, `TE1,10`, `H01` or `TEM`."""
    text = name.strip().upper().translate(_SUBSCRIPTS)
    if text == "TEM":
        return TEM
    match = _NAME.fullmatch(text)
    if not match:
        raise ModelError(
            f"'{name}' is not a mode. Write TE or TM and two indices: TE01, TM11 or TE1,10."
        )
    m, n = (int(index) for index in match.groups()[1:] if index is not None)
    return Mode("TE" if match[1] in ("TE", "H") else "TM", m, n)


@cache
def bessel_zeros(family: str, m: int, count: int) -> tuple[float, ...]:
    """The first positive zeros of J'_m (TE) or J_m (TM)."""
    from scipy.special import jn_zeros, jnp_zeros

    return tuple((jnp_zeros if family == "TE" else jn_zeros)(m, count).tolist())


def bessel_zero(mode: Mode) -> float:
    """The x in k_c = x / radius."""
    return bessel_zeros(mode.family, mode.m, mode.n)[-1]
