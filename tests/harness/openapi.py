"""Checks requests against Discord's own description of its API, when that file is beside the project."""

import json
import re
from functools import cache
from pathlib import Path

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

SPEC = Path(__file__).resolve().parents[3] / "shared" / "discord" / "openapi.json"
_passed = set()


@cache
def _spec():
    spec = json.loads(SPEC.read_text(encoding="utf-8"))
    # Literal paths first, so that `@original` is not taken for an id.
    templates = sorted(spec["paths"], key=lambda template: template.count("{"))
    return spec, [(re.compile(re.sub(r"\{\w+\}", "[^/]+", template)), template) for template in templates]


def _as_documented(value, key=""):
    """discord.py's own spellings, which Discord accepts: ids as numbers, and permissions as either."""
    if isinstance(value, dict):
        return {name: _as_documented(inner, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_as_documented(inner, key) for inner in value]
    is_id = key in ("users", "roles", "attachments") or key.endswith("_id")
    return str(value) if type(value) is int and is_id else value


def _attachment_ids_as_text(body):
    for attachment in (body.get("attachments") or []) if isinstance(body, dict) else []:
        attachment["id"] = str(attachment["id"])
    return body


def check_request(method, path, body):
    spec, routes = _spec()
    template = next((template for pattern, template in routes if pattern.fullmatch(path)), None)
    assert template and method.lower() in spec["paths"][template], f"Discord has no {method} {path}"
    content = spec["paths"][template][method.lower()].get("requestBody", {}).get("content", {})
    # The same shape need not be checked twice, and checking is slow.
    shape = (method, template, re.sub(r"[0-9a-f]{16,}", "0", json.dumps(body)))
    if body is None or "application/json" not in content or shape in _passed:
        return
    schema = {**content["application/json"]["schema"], "components": spec["components"]}
    error = best_match(
        Draft202012Validator(schema).iter_errors(_attachment_ids_as_text(_as_documented(body)))
    )
    assert error is None, f"{method} {path} at {error.json_path}: {error.message[:500]}"
    _passed.add(shape)


def check_requests(requests):
    if SPEC.exists():
        for request in requests:
            check_request(*request)
