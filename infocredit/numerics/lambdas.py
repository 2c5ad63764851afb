"""Print a function as the code that makes it."""

import ast
import inspect
from collections.abc import Callable
from typing import Any

from infocredit._immutable import as_code


def function_as_code(function: Callable[..., Any]) -> str:
    """A lambda's source, with the numbers that it refers to written out, and any other function's name."""
    if getattr(function, "__name__", "") != "<lambda>":
        return as_code(function)
    try:
        code, tree = function.__code__, ast.parse("".join(inspect.findsource(function)[0]))
        places = {(line, column) for line, _, column, _ in code.co_positions() if column}
        bodies = [(node, node.body) for node in ast.walk(tree) if isinstance(node, ast.Lambda)]
        node = next(
            node
            for node, body in bodies
            if node.lineno == code.co_firstlineno and (body.lineno, body.col_offset) in places
        )
        outer = inspect.getclosurevars(function)
    except (OSError, SyntaxError, StopIteration, ValueError):
        return repr(function)
    node.args.defaults = [
        _written(value) or old for value, old in zip(function.__defaults__ or (), node.args.defaults, strict=True)
    ]
    return ast.unparse(_WithValues({**outer.globals, **outer.nonlocals}).visit(node))


def _written(value: Any) -> ast.expr | None:
    """A short literal for the value, if it has one."""
    try:
        text = as_code(value)
        ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return None
    return ast.parse(text, mode="eval").body if len(text) <= 200 else None


class _WithValues(ast.NodeTransformer):
    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id not in self._values or not (literal := _written(value := self._values[node.id])):
            return node
        return ast.parse(f"np.array({as_code(value)})", mode="eval").body if getattr(value, "ndim", 0) else literal
