"""Errors of the measurement layer."""


class PlanError(ValueError):
    """The plan asks for something that this bench or this data cannot give."""


class MeasurementError(Exception):
    """The readings show that the set-up is wrong, so no result may be given."""
