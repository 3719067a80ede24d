"""Write the TypedDicts of the views' content as TypeScript: `python -m scripts.content_types`.

The fields of the kind "box_plot" are the TypedDict `BoxPlotFields`. Other TypedDicts are parts of those. A docstring,
and a comment that ends a field's line, are carried over.
"""

import ast
import json
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
TARGET = ROOT / "js/src/hub/fields.ts"
SOURCES = ("state/content.py", "state/shapes.py", "state/tiles.py", "views/**/*.py")

_HEADER = """// Written by scripts/content_types.py from the TypedDicts in Python. Change those, and run `make types`.

import type { Numbers } from "./model";"""
_PLAIN = {"str": "string", "int": "number", "float": "number", "bool": "boolean"}


def typed_dicts() -> list[tuple[Path, ast.ClassDef]]:
    """Each with its file. They are the classes that descend from TypedDict."""
    files = [file for pattern in SOURCES for file in sorted((ROOT / "stwidgets").glob(pattern))]
    classes = [
        (file, node)
        for file in files
        for node in ast.parse(file.read_text("utf-8")).body
        if isinstance(node, ast.ClassDef)
    ]
    names = {"TypedDict"}
    while more := {node.name for _, node in classes if names & set(map(ast.unparse, node.bases))} - names:
        names |= more
    found = [(file, node) for file, node in classes if node.name in names]
    if len(found) > len(names) - 1:
        raise ValueError("Two classes have one name, and TypeScript would merge them.")
    return found


def kind_of(name: str) -> str | None:
    """The kind of content whose fields have that name, if any."""
    words = re.findall("[A-Z][a-z]*", name)
    return "_".join(words[:-1]).lower() if words[-1] == "Fields" else None


def translate(annotation: ast.expr) -> str:
    """An annotation in TypeScript. Arrays and other TypedDicts have the same name in both languages."""
    match annotation:
        case ast.Name(name):
            return _PLAIN.get(name, name)
        case ast.Constant(value):
            return json.dumps(value)
        case ast.BinOp(left, ast.BitOr(), right):
            return f"{translate(left)} | {translate(right)}"
        case ast.Subscript(ast.Name("list" | "Sequence"), item):
            return f"({text})[]" if " | " in (text := translate(item)) else f"{text}[]"
        case ast.Subscript(ast.Name("tuple"), ast.Tuple(items)):
            return f"[{', '.join(map(translate, items))}]"
        case ast.Subscript(ast.Name("Literal"), ast.Tuple(items)):
            return " | ".join(map(translate, items))
        case ast.Subscript(ast.Name("dict"), ast.Tuple([key, value])):
            return f"Record<{translate(key)}, {translate(value)}>"
    raise ValueError(f"{ast.unparse(annotation)} cannot be sent to the browser.")


def interface(node: ast.ClassDef, source: list[str]) -> str:
    bases = [name for name in map(ast.unparse, node.bases) if name != "TypedDict"]
    is_total = "total=False" not in map(ast.unparse, node.keywords)
    members = []
    for field in node.body:
        if not isinstance(field, ast.AnnAssign):
            continue
        match field.annotation:
            case ast.Subscript(ast.Name("NotRequired"), annotation):
                mark = "?"
            case annotation:
                mark = "" if is_total else "?"
        if comment := source[field.lineno - 1].partition("  # ")[2]:
            members.append(f"  /** {comment} */\n")
        members.append(f"  {ast.unparse(field.target)}{mark}: {translate(annotation)};\n")
    docstring = ast.get_docstring(node)
    about = f"/** {' '.join(docstring.split())} */\n" if docstring else ""
    if not members:
        return f"{about}export type {node.name} = {' & '.join(bases)};"
    extends = f" extends {', '.join(bases)}" if bases else ""
    return f"{about}export interface {node.name}{extends} {{\n{''.join(members)}}}"


def typescript() -> str:
    found = typed_dicts()
    interfaces = [interface(node, file.read_text("utf-8").splitlines()) for file, node in found]
    kinds = sorted(f"  {kind}: {node.name};\n" for _, node in found if (kind := kind_of(node.name)))
    return "\n\n".join([_HEADER, *interfaces, f"export interface FieldsByKind {{\n{''.join(kinds)}}}\n"])


if __name__ == "__main__":
    TARGET.write_text(typescript(), "utf-8", newline="\n")
