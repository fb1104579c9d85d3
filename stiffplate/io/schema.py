"""The case file's JSON Schema. `python -m stiffplate.io.schema` rewrites the copy that ships in the package."""

import json
from pathlib import Path
from typing import Any

from platemodel.case.schema import Case
from stiffplate.io.atomic import write_text

SHIPPED = Path(__file__).parents[1] / "case.schema.json"


def case_schema() -> dict[str, Any]:
    """Return the schema of each key's form, in the standard letter case. It has no rules that span keys."""
    schema = Case.model_json_schema()
    properties = schema["properties"]
    # The short forms, which are expanded before pydantic sees them.
    edge, support = properties["edges"]["additionalProperties"], schema["$defs"]["Edge"]["properties"]["support"]
    properties["edges"]["additionalProperties"] = {"anyOf": [edge, {"enum": support["enum"]}]}
    properties["imperfection"] = {"anyOf": [properties["imperfection"]["items"], properties["imperfection"]]}
    tables = {name: table["properties"] for name, table in schema["$defs"].items()}
    for end in ("left", "right"):
        tables["Member"][end] = {"anyOf": [tables["Member"][end], {"enum": tables["End"]["support"]["enum"]}]}
    tables["Support"]["hold"] = {"anyOf": [tables["Support"]["hold"], tables["Support"]["hold"]["items"]]}
    properties["$schema"] = {"type": "string"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


if __name__ == "__main__":
    write_text(SHIPPED, json.dumps(case_schema(), indent=1) + "\n")
