"""The JSON Schema of a config, for editors, generated from the models."""

import re
from typing import Any

from gamo_cli.experiments.config import EVERY_ALGORITHM
from gamo_cli.experiments.experiment import Settings
from gamo_cli.experiments.sections import SECTIONS
from gamo_cli.reading.definitions import Definition, Registry


def config_schema() -> dict[str, Any]:
    """Return the schema of a whole config."""
    schema = Settings.model_json_schema()
    definitions: dict[str, Any] = {}
    sections = {}
    for section, registry in SECTIONS.items():
        entries = [_entry_schema(kind) for kind in registry]
        for entry in entries:
            definitions |= entry.pop("$defs", {})
        if section == "algorithm":
            entries.append({"const": EVERY_ALGORITHM, "description": "Every built-in algorithm but random search."})
        definitions[registry.noun] = {"anyOf": [*_shorthands(registry), *entries]}
        sections[section] = _one_or_many({"$ref": f"#/$defs/{registry.noun}"})
    return schema | {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "gamo config",
        "description": (
            "An experiment for gamo run, or for gamo tune, which needs no algorithm. This schema is stricter than "
            "gamo, which also takes keys and choices in any letter case, yes and no for a switch, and a list with no "
            "brackets."
        ),
        "properties": sections | schema["properties"],
        "required": ["problem"],
        "not": {"required": ["generations", "evaluations"]},
        "$defs": definitions,
    }


def _one_or_many(schema: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [schema, {"type": "array", "items": schema, "minItems": 1}]}


def _one_of_names(names: list[str]) -> dict[str, Any]:
    """Return the schema of one of these names. Its list gives completion, and its pattern allows any letter case."""
    alternatives = "|".join(map(_in_any_case, names))
    return {"anyOf": [{"enum": names}, {"type": "string", "pattern": f"^({alternatives})$"}]}


def _in_any_case(name: str) -> str:
    """Return a pattern such as [gG][aA], since JSON Schema has no flag for ignoring case."""
    return re.sub("[a-z]", lambda letter: f"[{letter[0]}{letter[0].upper()}]", name)


def _shorthands(registry: Registry[Any]) -> list[dict[str, Any]]:
    """Return the schemas of what may stand in place of a mapping, such as a bare name."""
    return [_one_of_names(list(registry.named())), *registry.shorthand_schemas]


def _entry_schema(kind: type[Definition]) -> dict[str, Any]:
    """Return the schema of one kind's mapping, in which any scalar may be swept as a list."""
    schema: dict[str, Any] = kind.model_json_schema() | {"title": kind.name, "description": kind.summary()}
    for key, field in schema["properties"].items():
        field.pop("title", None)
        if kind.is_scalar(key):
            default = {"default": field.pop("default")} if "default" in field else {}
            schema["properties"][key] = _one_or_many(field) | default
    if not kind.keyed:
        schema["properties"]["name"] = _one_of_names([kind.name, *kind.aliases])
        schema["required"] = ["name", *schema.get("required", [])]
    return schema
