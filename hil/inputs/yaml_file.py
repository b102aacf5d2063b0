"""YAML text into a checked schema, with the line of any fault."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from ruamel.yaml import YAML, YAMLError

from hil.errors import InputError
from hil.formats.text import read_text

Schema = TypeVar("Schema", bound=BaseModel)


def load_yaml(path: Path, schema: type[Schema]) -> Schema:
    return parse_yaml(read_text(path), path, schema)


def parse_yaml(text: str, path: Path, schema: type[Schema]) -> Schema:
    """`path` names the file in messages; validators find it as `info.context["path"]`."""
    try:
        return schema.model_validate(YAML(typ="safe").load(text), context={"path": path})
    except (YAMLError, ValidationError) as error:
        raise InputError(f"{path}: {error}") from None
