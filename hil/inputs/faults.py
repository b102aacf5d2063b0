"""The `faults:` section of a simulated bench: what goes wrong, and the state it starts in."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hil.inputs.fields import Frequency, Section

FaultKind = Literal[
    "timeout",
    "late_reply",
    "dropped_connection",
    "truncated_block",
    "garbled_block",
    "fragmented_block",
    "queued_error",
    "overload",
    "unlevelled",
    "correction_off",
    "unconnected",
]


def _listed(value: Any) -> Any:
    """A lone value stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Moments = Annotated[tuple[Annotated[int, Field(ge=1, strict=True)], ...], BeforeValidator(_listed)]


class Fault(Section):
    """One kind of fault. Each instrument counts its own chances to show it, from 1."""

    kind: FaultKind
    role: str | None = None  # every instrument that can show it, if not given
    command: str = ""  # only messages that hold this text are chances
    at: Moments = ()
    rate: Annotated[float, Field(ge=0, le=1)] | None = None
    after: Annotated[int, Field(ge=0)] = 0  # chances that pass before `rate` applies

    @model_validator(mode="after")
    def _has_a_moment(self) -> Self:
        if not self.at and self.rate is None:
            raise ValueError(
                "A fault needs a moment. Give 'at: 3' (its third chance) or 'rate: 0.05'."
            )
        if self.after and self.rate is None:
            raise ValueError("'after' delays a rate. Give 'rate' too, or use 'at' alone.")
        if self.kind == "unconnected" and (self.role or self.command):
            raise ValueError("'unconnected' befalls the part. Remove 'role' and 'command'.")
        return self


class CalibratedSpan(Section):
    start: Frequency
    stop: Frequency
    points: Annotated[int, Field(ge=1)] = 201

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.stop <= self.start:
            raise ValueError("'stop' must lie above 'start'.")
        return self


class FaultsSection(Section):
    inject: Annotated[tuple[Fault, ...], BeforeValidator(_listed)] = ()
    leftovers: Names = ()  # what the last user left set, by name, or `all`
    variants: Names = ()  # other models, and the other reading of an unconfirmed fact
    calibrated: bool = True  # whether an analyzer holds a calibration at all
    calibrated_span: CalibratedSpan | None = None  # its whole range, if not given

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.calibrated_span and not self.calibrated:
            raise ValueError("'calibrated: false' contradicts 'calibrated_span'. Remove one.")
        return self
