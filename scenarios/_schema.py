"""The study format as JSON Schema."""

from typing import Any

from ._format._fields import STUDY
from ._format._rows import parts_record


def json_schema() -> dict[str, Any]:
    definitions: dict[str, Any] = {}
    study = STUDY.schema(definitions)
    definitions["parts"] = {"anyOf": [{"type": "string"}, parts_record().schema(definitions)]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Sparewise study",
        **study,
        "anyOf": [{"required": ["groups"]}, {"required": ["parts"]}],
        "$defs": definitions,
    }
