"""Formulas of the command line, evaluated at many points at once."""

import ast
import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .errors import InputError, position
from .mesh import Floats

UNARY: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in "sin cos tan sinh cosh tanh exp log log2 log10 sqrt abs sign".split()},
    **{name: getattr(np, name) for name in ("floor", "ceil", "rint")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in "sin cos tan sinh cosh tanh".split()},
    "ln": np.log,
}
BINARY: dict[str, Callable[..., Any]] = {"atan2": np.arctan2, "hypot": np.hypot, "pow": np.power, "mod": np.mod}
FOLDED: dict[str, Callable[..., Any]] = {"min": np.minimum, "max": np.maximum}
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
# `==` holds to this part of the diagonal of the points' bounding box, which covers coordinates in single precision.
EQUALITY_TOLERANCE = 1e-6


def _as_python(text: str) -> str:
    """Rewrites piola's operators. `a ? b : c` becomes `(b) if (a) else (c)`, from the innermost brackets outward."""

    def conditional(part: str) -> str:
        test, mark, rest = part.partition("?")
        depth = 0
        for index, letter in enumerate(rest):
            depth += (letter == "?") - (letter == ":")
            if mark and depth < 0:
                return f"(({conditional(rest[:index])}) if ({test}) else ({conditional(rest[index + 1 :])}))"
        return part

    levels = [[""]]
    for letter in text.replace("^", "**").replace("&&", " and ").replace("||", " or "):
        if letter == "(":
            levels.append([""])
        elif letter == ")" and len(levels) > 1:
            arguments = levels.pop()
            levels[-1][-1] += "(" + ",".join(map(conditional, arguments)) + ")"
        elif letter == ",":
            levels[-1].append("")
        else:
            levels[-1][-1] += letter
    if len(levels) > 1:
        raise SyntaxError
    return re.sub(r"\s+", " ", ",".join(map(conditional, levels[0]))).strip()


class Formula:
    """A formula in x, y, z, pi and named data. `option` is what messages call it, such as "--wall"."""

    def __init__(self, text: str, option: str) -> None:
        self.text, self.option = text, option
        try:
            self.tree = ast.parse(_as_python(text), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self.error("this is no formula. Write one such as 'x < 0.1 && y^2 + z^2 < 1'.") from None

    def error(self, text: str) -> InputError:
        return InputError(f"{self.option} '{self.text}': {text}")

    def __call__(self, points: Floats, data: Mapping[str, Floats] | None = None) -> Floats:
        """A value for each point, 1 or 0 for a condition. `data` have a row for each point too."""
        names: dict[str, Any] = {name: values[:, 0] for name, values in (data or {}).items() if values.shape[1] == 1}
        names |= {"x": points[:, 0], "y": points[:, 1], "z": points[:, 2], "pi": np.pi}
        tolerance = EQUALITY_TOLERANCE * float(np.linalg.norm(np.ptp(points, axis=0))) if len(points) else 0.0
        with np.errstate(all="ignore"):
            values: Floats = np.zeros(len(points)) + self._value(self.tree, names, tolerance)
        if not (finite := np.isfinite(values)).all():
            raise self.error(f"it has no finite value at {position(points[np.argmin(finite)])}. Change the formula.")
        return values

    def _value(self, node: ast.expr, names: Mapping[str, Any], tolerance: float) -> Any:
        def value(child: ast.expr) -> Any:
            return np.asarray(self._value(child, names, tolerance), dtype=float)

        def compare(operator: ast.cmpop, left: Any, right: Any) -> Any:
            if isinstance(operator, ast.Eq | ast.NotEq):
                return (np.abs(left - right) <= tolerance) == isinstance(operator, ast.Eq)
            return OPERATORS[type(operator)](left, right)

        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=name):
                if name not in names:
                    raise self.error(f"{name} is unknown. It may use: {', '.join(names)}.")
                return names[name]
            case ast.UnaryOp(op=sign, operand=operand) if type(sign) in OPERATORS:
                return OPERATORS[type(sign)](value(operand))
            case ast.BinOp(left=left, op=operator, right=right) if type(operator) in OPERATORS:
                return OPERATORS[type(operator)](value(left), value(right))
            case ast.BoolOp(op=junction, values=parts):
                return functools.reduce(OPERATORS[type(junction)], map(value, parts))
            case ast.IfExp(test=test, body=body, orelse=other):
                return np.where(value(test) != 0, value(body), value(other))
            case ast.Compare(left=left, ops=tests, comparators=others) if all(
                type(test) in (*OPERATORS, ast.Eq, ast.NotEq) for test in tests
            ):
                sides = [value(side) for side in (left, *others)]
                return functools.reduce(np.logical_and, map(compare, tests, sides, sides[1:]))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                if name in FOLDED and arguments:
                    return functools.reduce(FOLDED[name], map(value, arguments))
                if function := {1: UNARY, 2: BINARY}.get(len(arguments), {}).get(name):
                    return function(*map(value, arguments))
                raise self.error(
                    f"there is no function {name} of {len(arguments)} arguments. "
                    f"There are: {', '.join([*UNARY, *BINARY, *FOLDED])}."
                )
        raise self.error(f"'{ast.unparse(node)}' is not understood. Use + - * / ^ < <= > >= == != && || and a ? b : c.")
