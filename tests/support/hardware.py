"""pytest options that point the drivers' contract suite at real instruments."""

import pytest

ROLES = ("vna", "sweeper", "meter")


def pytest_addoption(parser):
    group = parser.getgroup("hardware", "the drivers' contract suite on real instruments")
    group.addoption(
        "--hardware",
        action="append",
        default=[],
        metavar="ROLE=ADDRESS",
        help="run it on this vna, sweeper or meter in place of simulated ones; RF goes on",
    )
    group.addoption(
        "--hardware-band",
        default="10e9,12e9",
        metavar="START,STOP",
        help="frequencies in Hz that the instruments cover (default: 10e9,12e9)",
    )
    group.addoption(
        "--hardware-power",
        type=float,
        default=-15.0,
        metavar="DBM",
        help="a level that is safe for whatever is connected (default: -15)",
    )


def hardware_addresses(config):
    addresses = {}
    for text in config.getoption("--hardware"):
        role, _, address = text.partition("=")
        if role not in ROLES or not address:
            raise pytest.UsageError(
                f"--hardware {text}: write ROLE=ADDRESS, where ROLE is one of {', '.join(ROLES)}."
            )
        addresses[role] = address
    return addresses
