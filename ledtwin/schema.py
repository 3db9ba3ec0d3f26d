"""The luminaire file's keys, as rows for the manual and as a JSON Schema for editors."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from twin.luminaire.model import Luminaire
from twin.luminaire.validation import keys_of, nested_model

# Sections for which a bare text may stand.
_SHORTHANDS = ("Climate", "Schedule", "SpiceModel", "ExtraPart")


@dataclass(frozen=True)
class KeyRow:
    key: str
    description: str
    default: Any
    is_section: bool


def key_rows() -> list[KeyRow]:
    return list(_rows(Luminaire, ""))


def _rows(model: type[BaseModel], prefix: str) -> Iterator[KeyRow]:
    for key, field in keys_of(model).items():
        section = nested_model(field.annotation)
        default = None if field.is_required() or field.default_factory else field.default
        yield KeyRow(prefix + key, field.description or "", default, section is not None)
        if section:
            yield from _rows(section, f"{prefix}{key}.")


def json_schema() -> str:
    """Nothing is required here, since the library completes a file before it is checked."""
    schema = Luminaire.model_json_schema()
    sections = schema["$defs"]
    for section in (schema, *sections.values()):
        section.pop("required", None)
    sections["Period"]["properties"]["days"]["type"] = ["array", "string"]
    for name in _SHORTHANDS:
        sections[name]["type"] = ["object", "string"]
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(dialect | schema, indent=1, ensure_ascii=False) + "\n"
