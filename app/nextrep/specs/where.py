"""Conditions on a design's params, such as `r1 + r2 < 128`.

A condition is parsed into a tree and checked, and only that tree is ever evaluated, in floating
point and on many designs at once. It is never run as code.
"""

import ast
import keyword
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from nextrep.errors import InvalidInputError, invalid
from nextrep.phrases import glimpse, listed, unknown

MAX_CONDITIONS, MAX_LENGTH, MAX_DEPTH, MAX_EXPONENT = 32, 500, 40, 16
#: The most params, numbers and operators in all of a study's conditions together.
MAX_TERMS = 600

Kind: TypeAlias = Literal["number", "text", "truth"]
#: Each param's values: arrays of floats or of text, which broadcast against each other.
Columns: TypeAlias = Mapping[str, Any]

_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
}
# Each comparison, of a difference with the rounding error that it may hold.
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Lt: lambda difference, error: difference < -error,
    ast.LtE: lambda difference, error: difference <= error,
    ast.Gt: lambda difference, error: difference > error,
    ast.GtE: lambda difference, error: difference >= -error,
    ast.Eq: lambda difference, error: abs(difference) <= error,
    ast.NotEq: lambda difference, error: abs(difference) > error,
}
_ROUNDING = 1e-14
_TRUTHS = {"true": 1.0, "false": 0.0}
_WORD_OR_TEXT = re.compile(r"""'[^']*'|"[^"]*"|[^\W\d]\w*""")
_SHIELD = "_param_"


class Condition(NamedTuple):
    """One parsed condition, the `params` that it names, and how many `terms` it has."""

    text: str
    params: frozenset[str]
    terms: int
    evaluate: Callable[[Columns], Any]

    def holds(self, columns: Columns) -> Any:
        """Whether each design meets it. A comparison with 0/0 is false."""
        with np.errstate(all="ignore"):
            return self.evaluate(columns)


class _Term(NamedTuple):
    kind: Kind
    evaluate: Callable[[Columns], Any]


def parse_conditions(
    texts: Sequence[str], words: Mapping[str, Sequence[str] | None]
) -> list[Condition]:
    """Read a `where`. `words` has each param's possible texts, or None if it is a number.

    Raises:
        InvalidInputError: A condition is malformed, too large, or more than a comparison.
    """
    conditions = []
    for index, text in enumerate(texts):
        try:
            conditions.append(_Parser(words).condition(text))
        except InvalidInputError as error:
            raise invalid(f"where[{index}]", error.problems[0].cause) from None
    if sum(condition.terms for condition in conditions) > MAX_TERMS:
        raise invalid("where", f"has more than {MAX_TERMS} params, numbers and operators in all")
    return conditions


class _Parser:
    """Turns the tree of one condition into a function of the params' columns."""

    def __init__(self, words: Mapping[str, Sequence[str] | None]) -> None:
        self._words = words
        self._params: set[str] = set()
        self._terms = 0

    def condition(self, text: str) -> Condition:
        try:
            tree = ast.parse(_WORD_OR_TEXT.sub(self._shielded, text).strip(), mode="eval")
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            hint = "; to compare, write ==" if re.search(r"(?<![<>=!])=(?!=)", text) else ""
            raise invalid("", f"{glimpse(text)} is not like `a + b < 10`{hint}") from None
        term = self._of_kind("truth", tree.body, 0)
        return Condition(text, frozenset(self._params), self._terms, term)

    def _shielded(self, match: re.Match[str]) -> str:
        """A param may be called `lambda`, which Python's parser would take for its own word."""
        word = match[0]
        is_reserved = keyword.iskeyword(word) and word not in ("and", "or", "not", "in")
        return _SHIELD + word if is_reserved and word in self._words else word

    def _of_kind(self, kind: Kind, node: ast.expr, depth: int) -> Callable[[Columns], Any]:
        term = self._term(node, depth + 1)
        if term.kind == kind:
            return term.evaluate
        if (kind, term.kind) == ("number", "truth"):  # As in `(a > 0) + (b > 0) <= 1`.
            return lambda columns: term.evaluate(columns) * 1.0
        wanted = "a comparison" if kind == "truth" else "a number"
        raise invalid("", f"{glimpse(_source(node))} must be {wanted}")

    def _term(self, node: ast.expr, depth: int) -> _Term:
        self._terms += 1
        if depth > MAX_DEPTH:
            raise invalid("", f"is nested more than {MAX_DEPTH} deep")
        match node:
            case ast.Name(id=name):
                return self._param(name.removeprefix(_SHIELD))
            case ast.Constant(value=str(text)):
                return _Term("text", lambda columns: np.str_(text))
            case ast.Constant(value=int(number) | float(number)) if abs(number) <= 1e150:
                return _Term("number", lambda columns: np.float64(number))
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                inner = self._of_kind("truth", operand, depth)
                return _Term("truth", lambda columns: ~inner(columns))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                inner, factor = self._of_kind("number", operand, depth), _sign(sign)
                return _Term("number", lambda columns: factor * inner(columns))
            case ast.BinOp(op=op) if type(op) in _ARITHMETIC:
                return self._arithmetic(node, depth)
            case ast.BoolOp(op=op, values=values):
                parts = [self._of_kind("truth", value, depth) for value in values]
                return _joined(operator.and_ if isinstance(op, ast.And) else operator.or_, parts)
            case ast.Compare(left=left, ops=ops, comparators=others):
                links = zip(ops, pairwise([left, *others]), strict=True)
                return _joined(operator.and_, [self._compare(op, *x, depth) for op, x in links])
        raise invalid(
            "",
            f"{glimpse(_source(node))} is not allowed; use params, numbers, + - * / // % **, "
            "comparisons, `and`, `or` and `not`",
        )

    def _param(self, name: str) -> _Term:
        if name not in self._words:
            if name in _TRUTHS:
                return _Term("number", lambda columns: np.float64(_TRUTHS[name]))
            raise invalid("", f"{glimpse(name)} is an {unknown('param', name, self._words)}")
        self._params.add(name)
        return _Term("number" if self._words[name] is None else "text", operator.itemgetter(name))

    def _arithmetic(self, node: ast.BinOp, depth: int) -> _Term:
        if isinstance(node.op, ast.Pow):
            _refuse_huge_power(node)
        left, right = (self._of_kind("number", side, depth) for side in (node.left, node.right))
        apply = _ARITHMETIC[type(node.op)]
        return _Term("number", lambda columns: apply(left(columns), right(columns)))

    def _compare(
        self, op: ast.cmpop, left: ast.expr, right: ast.expr, depth: int
    ) -> Callable[[Columns], Any]:
        if isinstance(op, ast.In | ast.NotIn) and isinstance(right, ast.List | ast.Tuple):
            each = [self._compare(ast.Eq(), left, entry, depth) for entry in right.elts]
            is_in = _joined(operator.or_, each or [lambda columns: np.False_]).evaluate
            return is_in if isinstance(op, ast.In) else lambda columns: ~is_in(columns)
        if type(op) not in _COMPARISONS:
            raise invalid("", "compares with <, <=, >, >=, == and !=, or with `in [a, b]`")
        if self._is_text(left) or self._is_text(right):
            return self._compare_text(op, left, right, depth)
        one, other = (self._of_kind("number", side, depth) for side in (left, right))

        def holds(columns: Columns) -> Any:
            first, second = one(columns), other(columns)
            size = np.nan_to_num(abs(second), posinf=0.0)
            return _COMPARISONS[type(op)](first - second, _ROUNDING * size)

        return holds

    def _is_text(self, node: ast.expr) -> bool:
        if isinstance(node, ast.Name):
            return self._words.get(node.id.removeprefix(_SHIELD)) is not None
        return isinstance(node, ast.Constant) and isinstance(node.value, str)

    def _compare_text(
        self, op: ast.cmpop, left: ast.expr, right: ast.expr, depth: int
    ) -> Callable[[Columns], Any]:
        one, other = (self._term(side, depth + 1) for side in (left, right))
        if not isinstance(op, ast.Eq | ast.NotEq) or one.kind != other.kind:
            text = glimpse(_source(left if one.kind == "text" else right))
            raise invalid("", f"{text} is text, which only == and != compare, with other text")
        for name, word in ((left, right), (right, left)):
            if isinstance(name, ast.Name) and isinstance(word, ast.Constant):
                words = self._words[name.id.removeprefix(_SHIELD)] or ()
                if word.value not in words:
                    cause = f"is never {glimpse(word.value)}, only {listed(words)}"
                    raise invalid("", f"{_source(name)} {cause}")
        compare = operator.eq if isinstance(op, ast.Eq) else operator.ne
        return lambda columns: np.asarray(compare(one.evaluate(columns), other.evaluate(columns)))


def _joined(join: Callable[[Any, Any], Any], parts: Sequence[Callable[[Columns], Any]]) -> _Term:
    return _Term("truth", lambda columns: reduce(join, (part(columns) for part in parts)))


def _sign(op: ast.unaryop) -> float:
    return -1.0 if isinstance(op, ast.USub) else 1.0


def _refuse_huge_power(power: ast.BinOp) -> None:
    exponent = power.right.operand if isinstance(power.right, ast.UnaryOp) else power.right
    is_small = isinstance(exponent, ast.Name) or (
        isinstance(exponent, ast.Constant)
        and isinstance(exponent.value, int | float)
        and exponent.value <= MAX_EXPONENT
    )
    is_power_of_power = isinstance(power.left, ast.BinOp) and isinstance(power.left.op, ast.Pow)
    if not is_small or is_power_of_power:
        raise invalid(
            "", f"has too large a power; an exponent is a param, or a number up to {MAX_EXPONENT}"
        )


def _source(node: ast.expr) -> str:
    try:
        return ast.unparse(node).replace(_SHIELD, "")
    except (ValueError, RecursionError):
        return "a part of it"
