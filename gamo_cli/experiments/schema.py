"""The JSON Schema of a config, for editors, generated from the models."""

from typing import Any

from gamo_cli.experiments.experiment import Settings
from gamo_cli.experiments.sections import SECTIONS
from gamo_cli.reading.definitions import Definition, Registry


def config_schema() -> dict[str, Any]:
    schema = Settings.model_json_schema()
    definitions: dict[str, Any] = {}
    sections = {}
    for section, registry in SECTIONS.items():
        entries = [_entry_schema(kind) for kind in registry]
        for entry in entries:
            definitions |= entry.pop("$defs", {})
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


def _names(names: list[str]) -> dict[str, Any]:
    """The list gives completion, and the pattern allows any letter case."""
    any_case = ("".join(f"[{c}{c.upper()}]" if c.isalpha() else c for c in name) for name in names)
    return {"anyOf": [{"enum": names}, {"type": "string", "pattern": f"^({'|'.join(any_case)})$"}]}


def _shorthands(registry: Registry[Any]) -> list[dict[str, Any]]:
    return [_names(list(registry.named())), *registry.shorthand_schemas]


def _entry_schema(kind: type[Definition]) -> dict[str, Any]:
    schema: dict[str, Any] = kind.model_json_schema() | {"title": kind.name, "description": kind.summary()}
    for key, field in schema["properties"].items():
        field.pop("title", None)
        if kind.is_scalar(key):
            default = {"default": field.pop("default")} if "default" in field else {}
            schema["properties"][key] = _one_or_many(field) | default
    if not kind.keyed:
        schema["properties"]["name"] = _names([kind.name, *kind.aliases])
        schema["required"] = ["name", *schema.get("required", [])]
    return schema
