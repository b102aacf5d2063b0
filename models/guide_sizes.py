"""The standard (EIA) guide sizes: inside dimensions in inches."""

from typing import NamedTuple


class Size(NamedTuple):
    width_in: float  # the broad wall, or the diameter
    height_in: float = 0.0  # 0 for circular guide
    band_ghz: tuple[float, float] | None = None  # where the dominant mode is normally used

    @property
    def metres(self) -> tuple[float, float]:
        return round(self.width_in * 0.0254, 12), round(self.height_in * 0.0254, 12)


SIZES = {
    "WR-2300": Size(23.0, 11.5, (0.32, 0.49)),
    "WR-2100": Size(21.0, 10.5, (0.35, 0.53)),
    "WR-1800": Size(18.0, 9.0, (0.41, 0.625)),
    "WR-1500": Size(15.0, 7.5, (0.49, 0.75)),
    "WR-1150": Size(11.5, 5.75, (0.64, 0.96)),
    "WR-975": Size(9.75, 4.875, (0.75, 1.12)),
    "WR-770": Size(7.7, 3.85, (0.96, 1.45)),
    "WR-650": Size(6.5, 3.25, (1.12, 1.7)),
    "WR-510": Size(5.1, 2.55, (1.45, 2.2)),
    "WR-430": Size(4.3, 2.15, (1.7, 2.6)),
    "WR-340": Size(3.4, 1.7, (2.2, 3.3)),
    "WR-284": Size(2.84, 1.34, (2.6, 3.95)),
    "WR-229": Size(2.29, 1.145, (3.3, 4.9)),
    "WR-187": Size(1.872, 0.872, (3.95, 5.85)),
    "WR-159": Size(1.59, 0.795, (4.9, 7.05)),
    "WR-137": Size(1.372, 0.622, (5.85, 8.2)),
    "WR-112": Size(1.122, 0.497, (7.05, 10.0)),
    "WR-102": Size(1.02, 0.51, (7.0, 11.0)),
    "WR-90": Size(0.9, 0.4, (8.2, 12.4)),
    "WR-75": Size(0.75, 0.375, (10.0, 15.0)),
    "WR-62": Size(0.622, 0.311, (12.4, 18.0)),
    "WR-51": Size(0.51, 0.255, (15.0, 22.0)),
    "WR-42": Size(0.42, 0.17, (18.0, 26.5)),
    "WR-34": Size(0.34, 0.17, (22.0, 33.0)),
    "WR-28": Size(0.28, 0.14, (26.5, 40.0)),
    "WR-22": Size(0.224, 0.112, (33.0, 50.0)),
    "WR-19": Size(0.188, 0.094, (40.0, 60.0)),
    "WR-15": Size(0.148, 0.074, (50.0, 75.0)),
    "WR-12": Size(0.122, 0.061, (60.0, 90.0)),
    "WR-10": Size(0.1, 0.05, (75.0, 110.0)),
    "WR-8": Size(0.08, 0.04, (90.0, 140.0)),
    "WR-6": Size(0.065, 0.0325, (110.0, 170.0)),
    "WR-5": Size(0.051, 0.0255, (140.0, 220.0)),
    "WR-4": Size(0.043, 0.0215, (170.0, 260.0)),
    "WR-3": Size(0.034, 0.017, (220.0, 325.0)),
    "WR-2.8": Size(0.028, 0.014, (260.0, 400.0)),
    "WR-2.2": Size(0.022, 0.011, (330.0, 500.0)),
    "WR-1.5": Size(0.015, 0.0075, (500.0, 750.0)),
    "WR-1": Size(0.01, 0.005, (750.0, 1100.0)),
    "WC-992": Size(9.915),
    "WC-847": Size(8.47),
    "WC-724": Size(7.235),
    "WC-618": Size(6.181),
    "WC-528": Size(5.28),
    "WC-451": Size(4.511),
    "WC-385": Size(3.853),
    "WC-329": Size(3.292),
    "WC-281": Size(2.812),
    "WC-240": Size(2.403),
    "WC-205": Size(2.047),
    "WC-175": Size(1.75),
    "WC-150": Size(1.5),
    "WC-128": Size(1.281),
    "WC-109": Size(1.094),
    "WC-94": Size(0.938),
    "WC-80": Size(0.797),
    "WC-69": Size(0.688),
    "WC-59": Size(0.594),
    "WC-50": Size(0.5),
    "WC-44": Size(0.438),
    "WC-38": Size(0.375),
    "WC-33": Size(0.328),
    "WC-28": Size(0.281),
    "WC-25": Size(0.25),
    "WC-22": Size(0.219),
    "WC-19": Size(0.188),
    "WC-17": Size(0.172),
    "WC-14": Size(0.141),
    "WC-13": Size(0.125),
    "WC-11": Size(0.109),
    "WC-9": Size(0.094),
}

# Other names in use for the smallest sizes.
ALIASES = {
    "WR-7": "WR-6",
    "WR-6.5": "WR-6",
    "WR-5.1": "WR-5",
    "WR-4.3": "WR-4",
    "WR-3.4": "WR-3",
}
