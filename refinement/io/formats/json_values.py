"""JSON as Python values, for every format that is written in it. Decimals stay exact."""

import json
import re
from typing import Any, TypeGuard

from refinement.errors import InputError
from refinement.io.formats.definition import MAGIC_BYTES
from refinement.io.tables.numerics import typed_text

JsonObject = dict[str, Any]

_NAME_FIELDS = ("id", "key", "source", "target", "name", "label")
"""A number in one of these fields names something, so 1.50 is not 1.5."""

_ATTRIBUTE_GROUPS = ("data", "attributes", "metadata")
"""Where Cytoscape.js, graphology and the JSON Graph Format keep a node's or an edge's values."""

_OBJECT_ON_EACH_LINE = re.compile(rb"\s*\{[^\n]*\}[ \t]*\n\s*\{")
_END_OF_OBJECT_LINE = re.compile(rb"\}(?=[ \t]*\n\s*\{)")


class _Decimal(str):
    """A number with a fraction or an exponent. It stays text, so that it stays exact."""


def load_json(data: bytes) -> Any:
    """Any JSON value; or a list of them, if there is an object on each line."""
    if _OBJECT_ON_EACH_LINE.match(data[:MAGIC_BYTES]):
        data = b"[%s]" % _END_OF_OBJECT_LINE.sub(b"},", data)
    try:
        return json.loads(data, parse_float=_Decimal)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}: truncated or malformed JSON ({error.msg})"
        ) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has an overlong number") from None


def is_list_of_objects(value: Any) -> TypeGuard[list[JsonObject]]:
    """Whether a value is a list that holds only objects. It may be empty."""
    return type(value) is list and all(type(item) is dict for item in value)


def plain_fields(record: JsonObject) -> JsonObject:
    """The fields of a node or an edge on one level, with lists, objects and decimals as text.

    If the record has an id or a source itself, its own fields override those of its groups.

    >>> plain_fields({"source": "a", "data": {"source": "a paper", "tags": [1]}})
    {'source': 'a', 'tags': '[1]'}
    """
    fields = dict(record)
    has_own_identity = not record.keys().isdisjoint(("id", "key", "source"))
    for group in _ATTRIBUTE_GROUPS:
        if isinstance(fields.get(group), dict):
            inner = fields.pop(group)
            fields = inner | fields if has_own_identity else fields | inner
    for name, value in fields.items():
        if isinstance(value, list | dict):
            fields[name] = str(value)
        elif isinstance(value, _Decimal):
            fields[name] = str(value) if name in _NAME_FIELDS else typed_text(value, "real")
    return fields
