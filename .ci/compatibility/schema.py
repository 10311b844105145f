"""No YAML key, policy type or choice of the release has gone from the JSON Schema."""
import json
import re

from support import overlooked


def check(old, new):
    return compare(read(old), read(new))


def read(build):
    return json.loads((build.source / "docs/stoma.schema.json").read_text(encoding="utf-8"))


def compare(old, new):
    gone = set(accepted(old, old)) - set(accepted(new, new))
    # A policy can stand in many places. Each loss is reported at the shortest path.
    paths = {re.sub(r".*(\(|\.type:)", r"\1", path): path for path in sorted(gone, key=lambda path: (-len(path), path))}
    return [f"{path} has gone" for path in sorted(paths.values())]


def accepted(schema, node, path="", within=()):
    """Yields each key and choice by its path in YAML, so the schema's own layout may change."""
    if not isinstance(node, dict):
        return
    # Routes and policies nest without end. Two levels show all that they accept.
    if "$ref" in node and within.count(node["$ref"]) < 2:
        target = schema["definitions"][node["$ref"].removeprefix("#/definitions/")]
        yield from accepted(schema, target, path, (*within, node["$ref"]))
    for choice in [node["const"]] if "const" in node else node.get("enum", []):
        yield f"{path}: {choice}"
    for key, value in node.get("properties", {}).items():
        child = f"{path}.{key}".lstrip(".")
        yield child
        yield from accepted(schema, value, child, within)
    yield from accepted(schema, node.get("additionalProperties"), f"{path}.*", within)
    yield from accepted(schema, node.get("items"), f"{path}[]", within)
    for part in node.get("anyOf", []) + node.get("oneOf", []) + node.get("allOf", []):
        yield from accepted(schema, part, path, within)
    if "then" in node:
        yield from accepted(schema, node["then"], f"{path}({node['if']['properties']['type']['const']})", within)


def self_test(old, new):
    broken = read(old)
    definitions = broken["definitions"]
    del broken["properties"]["stoma"]["properties"]["errors"]["properties"]["format"]
    del definitions["route"]["properties"]["methods"]
    del definitions["policy.rate-limit"]["properties"]["window"]
    definitions["policy.rate-limit"]["properties"]["algorithm"]["anyOf"][0]["enum"].remove("token-bucket")
    definitions["type"]["anyOf"] = [each for each in definitions["type"]["anyOf"] if each.get("const") != "cors"]
    return overlooked(compare(read(old), broken), "stoma.errors.format has", "stoma.routes.*.methods has",
                      "(rate-limit).window has", "(rate-limit).algorithm: token-bucket has", "type: cors has")
