"""Small trace files for the readers' tests."""

import pytest

from hil.errors import InputError
from hil.formats.traces import parse_trace

# An isolator: S21 is 0.9 and S12 is 0.01.
ISOLATOR = """\
! An isolator, measured at 20 °C
# GHz S RI R 50
8.2 0.10 0.02 0.90 -0.10 0.01 0.00 0.20 -0.03
8.3 0.11 0.03 0.89 -0.20 0.01 0.01 0.21 -0.04
8.4 0.12 0.04 0.88 -0.30 0.02 0.01 0.22 -0.05
"""


def refusal(text, name):
    """The message with which a file of this text and name is refused."""
    with pytest.raises(InputError) as caught:
        parse_trace(text, name)
    assert str(caught.value).startswith(name)
    return str(caught.value)
