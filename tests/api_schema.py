"""Holds a reply of the API against the OpenAPI document that the API publishes."""

import json
import re
from functools import cache

from jsonschema import Draft202012Validator

from cardroom.api import public


@cache
def document():
    return json.loads(public._document())


def operation_of(method, path):
    """None if the document has no such route. A fixed path wins over one with a parameter."""
    for template in sorted(document()["paths"], key=lambda template: template.count("{")):
        if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path):
            return document()["paths"][template].get(method.lower())
    return None


def checked(response):
    """Return the reply, whose status, media type and body must be as documented."""
    method, path = response.request["REQUEST_METHOD"], response.request["PATH_INFO"]
    status, media_type = response.status_code, response["Content-Type"].partition(";")[0]
    if not (operation := operation_of(method, path)):
        assert status >= 400, f"{method} {path} is not documented"
        return response
    replies = operation["responses"]
    documented = replies.get(str(status)) or replies.get(f"{status // 100}XX") or {"content": {}}
    assert media_type in documented["content"], f"{method} {path} gave {status} {media_type}"
    if media_type in {"application/json", "application/problem+json"}:
        body = response.getvalue()
        if response.streaming:
            response.streaming_content = [body]
        schema = documented["content"][media_type]["schema"]
        whole = {**schema, "components": document()["components"]}
        formats = Draft202012Validator.FORMAT_CHECKER
        errors = Draft202012Validator(whole, format_checker=formats).iter_errors(json.loads(body))
        faults = [f"{error.json_path}: {error.message[:200]}" for error in errors]
        assert not faults, f"{method} {path}: {faults[:5]}"
    return response
