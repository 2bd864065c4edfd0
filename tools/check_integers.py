"""Checks that no array is left to NumPy's default integer, which has 32 bits on Windows before NumPy 2.

It finds what can be seen in the source. ruff bans `np.arange` and `np.cumsum`, and the tour on Windows finds the rest.
"""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

_NOT_WHOLE = re.compile(r"\d\.\d|\de-|\b(True|False|nan|inf|float)\b|^'.*'$")
_WHOLE = re.compile(r"[-\d\s,()\[\]]*\d[-\d\s,()\[\]]*")


def _is_left_to_default(call: ast.Call) -> bool:
    name, given = ast.unparse(call.func), [ast.unparse(each) for each in call.args]
    keywords = {each.arg: ast.unparse(each.value) for each in call.keywords}
    if name.startswith("np.") or name.endswith(".astype"):
        if "int" in (*given, keywords.get("dtype")):
            return True
        if "dtype" in keywords:
            return False
    match name, given:
        case "np.full", [_, value]:
            return not _NOT_WHOLE.search(value)
        case "np.where", [_, *values]:
            return bool(values and _WHOLE.fullmatch(",".join(values)))
        case "np.array" | "np.asarray", [value]:
            return bool(_WHOLE.fullmatch(value))
        case "np.indices", [_]:
            return True
    return False


def _calls(node: ast.AST) -> Iterator[ast.Call]:
    """But for those in compiled code, where integers have 64 bits, and those whose result is converted at once."""
    if isinstance(node, ast.FunctionDef) and any(
        ast.unparse(each).startswith(("kernel", "helper")) for each in node.decorator_list
    ):
        return
    if isinstance(node, ast.Call):
        yield node
    for child in ast.iter_child_nodes(node):
        is_converted = isinstance(node, ast.Attribute) and node.attr == "astype"
        yield from (call for call in _calls(child) if not (is_converted and call is child))


def violations(root: Path) -> Iterator[str]:
    """Each call that needs a dtype."""
    for file in sorted(each for layer in ("core", "addon", "cli") for each in (root / layer).rglob("*.py")):
        for call in filter(_is_left_to_default, _calls(ast.parse(file.read_text(encoding="utf-8")))):
            yield f"{file.relative_to(root)}:{call.lineno}: give {ast.unparse(call)} a dtype, such as np.int64"


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1])) or None)
