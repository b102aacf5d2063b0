"""Errors of the driver layer. Each message names the instrument, the cause and the cure."""


class InstrumentError(Exception):
    """An instrument or its link failed."""


class TransientError(InstrumentError):
    """A fault after which the whole reading may be repeated, once the link is back in step."""


class NoReplyError(TransientError):
    """The link is there, but nothing came back in time."""


class SettingError(InstrumentError):
    """A requested setting lies outside what the instrument can do."""
