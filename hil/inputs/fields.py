"""Building blocks of the YAML schemas: a strict section, and values that carry units."""

from functools import partial
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator

from hil import units
from hil.inputs.guide import parse_guide
from models.guide import Guide


class Section(BaseModel):
    """A mapping in a user's file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _with_unit(dimension: units.Dimension) -> BeforeValidator:
    return BeforeValidator(partial(units.parse, dimension=dimension))


Frequency = Annotated[float, _with_unit("frequency")]  # Hz
Length = Annotated[float, _with_unit("length")]  # m
Duration = Annotated[float, _with_unit("time")]  # s
Power = Annotated[float, _with_unit("power")]  # dBm
Decibels = Annotated[float, _with_unit("ratio")]
Angle = Annotated[float, _with_unit("angle")]  # degrees
GuideName = Annotated[Guide, PlainValidator(parse_guide)]
