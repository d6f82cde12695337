"""The OpenAPI document: problems and duties on every operation, and msgspec's shapes."""

from typing import Any

import msgspec
from drf_spectacular.openapi import AutoSchema

from cardroom.api.fields import MONEY
from cardroom.api.problems import CODES, MEDIA_TYPE, Problem

_COMPONENT = "#/components/schemas/{name}"
_shapes: list[type] = []


def shape(struct: type) -> dict[str, str]:
    """A reference to a msgspec Struct's schema, for `extend_schema`."""
    _shapes.append(struct)
    return {"$ref": _COMPONENT.format(name=struct.__name__)}


def body(struct: type) -> dict[str, Any]:
    return {"application/json": shape(struct)}


_PROBLEM = {
    "description": "A problem. Send again after a 429 or a 503; nothing else changes by itself.",
    "content": {MEDIA_TYPE: {"schema": shape(Problem)}},
}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            operation["responses"] |= {"4XX": _PROBLEM, "5XX": _PROBLEM}
            named = getattr(self.view, "duties", {}).get(self.method, ())
            operation["x-duties"] = list(map(str, named if isinstance(named, tuple) else [named]))
            if "requestBody" in operation:
                operation["requestBody"]["required"] = True
        return operation


def add_shapes(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    _refs, shapes = msgspec.json.schema_components(
        _shapes, schema_hook=lambda _cents: dict(MONEY), ref_template=_COMPONENT
    )
    schemas = result["components"].setdefault("schemas", {})
    if clash := schemas.keys() & shapes.keys():
        raise ValueError(f"a serializer and a Struct share a name: {sorted(clash)}")
    shapes["Problem"]["properties"]["code"]["enum"] = list(CODES)
    schemas |= _portable(shapes)
    return result


def _portable(schema: Any) -> Any:
    """Replace the anchors that only Python's regular expressions have with ^ and $."""
    if isinstance(schema, dict):
        return {key: _portable(value) for key, value in schema.items()}
    if isinstance(schema, list):
        return [_portable(value) for value in schema]
    if isinstance(schema, str) and schema.startswith(r"\A"):
        return f"^{schema[2:-2]}$"
    return schema
