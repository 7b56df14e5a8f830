"""`designopt init` and `designopt schema`: help with writing a first spec."""

import json
from argparse import Namespace

from designopt.bundle import bundled
from designopt.cli.console import PASSES, print_result
from designopt.errors import Fault, InputError
from designopt.output import require_writable, write_whole


def init(options: Namespace) -> int:
    """Writes a commented starter spec, never over a file."""
    path = options.file
    require_writable(path)
    if path.exists():
        raise InputError(Fault("exists already; name a new file, as in: designopt init other.toml", str(path)))
    if path.suffix.lower() != ".toml":
        raise InputError(Fault("the starter is TOML; give it a name that ends in .toml", str(path)))
    write_whole(path, (bundled("templates") / "starters" / f"{options.units.lower()}.toml").read_bytes())
    print_result(f"Wrote {path}. Next: designopt check {path}, or designopt optimize {path} --report report.html")
    return PASSES


def schema(options: Namespace) -> int:
    """Prints the JSON Schema of specs or of rule files."""
    from designopt.rules.pack_file import PackFile
    from designopt.spec.plant import Plant

    described = (Plant if options.of == "spec" else PackFile).model_json_schema()
    described["properties"]["$schema"] = {"type": "string"}
    print_result(json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **described}, indent=2))
    return PASSES
