"""Text to expression trees. The grammar is a whitelist, and nothing is ever run as Python.

Python's own parser will not do: `lambda` is a common parameter, and it folds `µ` into `μ`.
"""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from rich.cells import cell_len

from metapop._support import did_you_mean, listing
from metapop.errors import ModelError
from metapop.model._expression import Apply, Expression, Name, Number

MAX_LENGTH = 10_000
MAX_DEPTH = 50
# A sum and a product at each level. Much more, and copying a tree would exhaust Python's stack.
_MAX_HEIGHT = 2 * (MAX_DEPTH + 1)

NAME = re.compile(r"[^\W\d]\w*")
# How many arguments each takes; None is two or more.
FUNCTIONS: Mapping[str, int | None] = {
    **dict.fromkeys(("exp", "log", "sqrt", "sin", "cos"), 1),
    "min": None,
    "max": None,
    "where": 3,
}

_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})|(?P<symbol>\*\*|[<>=!]=|[-+*/^<>(),])|(?P<other>\S))"
)
_COMPARISONS = {"<", "<=", ">", ">=", "==", "!="}


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


def error_at(line: str, column: int, width: int, problem: str, advice: str) -> ModelError:
    """Make an error that shows the user's own line, and points at the fault."""
    line = re.sub(r"\s", " ", line)
    first = max(0, column - 100)
    before, marked = line[first:column], line[column : column + min(width, 100)]
    carets = " " * cell_len(before) + "^" * max(1, cell_len(marked))
    return ModelError(
        f"{problem}\n    {line[first : column + 200]}\n    {carets}\n{advice.strip()}"
    )


def parse(line: str, start: int = 0, functions: Mapping[str, int | None] = FUNCTIONS) -> Expression:
    """Parse `line` from column `start` to its end."""
    if len(line) > MAX_LENGTH:
        raise ModelError(
            f"an expression of {len(line):,} characters is over the limit of {MAX_LENGTH:,}: "
            f"{line[:40]!r}... Name its parts in define=."
        )
    return _Parser(line, start, functions).whole()


class _Parser:
    def __init__(self, line: str, start: int, functions: Mapping[str, int | None]) -> None:
        self.line, self.functions = line, functions
        end = len(line.rstrip())
        found = [(match.lastgroup or "", match) for match in _TOKEN.finditer(line, start, end)]
        self.tokens = [_Token(kind, match[kind], match.start(kind)) for kind, match in found]
        self.tokens.append(_Token("end", "", end))
        self.at = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    def take(self) -> _Token:
        self.at += 1
        return self.tokens[self.at - 1]

    def fail(self, token: _Token, problem: str, advice: str) -> ModelError:
        return error_at(self.line, token.column, len(token.text), problem, advice)

    def whole(self) -> Expression:
        expression = self.comparison(0)
        if self.next.kind != "end":
            raise self.unexpected()
        # Each `/` also pushes down what was parsed before it, which `depth` cannot know.
        if _height(expression) > _MAX_HEIGHT:
            raise self.too_deep(self.tokens[0])
        return expression

    def comparison(self, depth: int) -> Expression:
        left = self.sum(depth)
        if self.next.text not in _COMPARISONS:
            return left
        expression = Apply(self.take().text, (left, self.sum(depth)))
        if self.next.text in _COMPARISONS:
            advice = "Multiply them instead, as in (a < b) * (b < c)."
            raise self.fail(self.next, "comparisons cannot be chained", advice)
        return expression

    def sum(self, depth: int) -> Expression:
        # One flat node, so that a long sum is not a deep tree.
        terms = [self.product(depth)]
        while self.next.text in {"+", "-"}:
            sign, term = self.take().text, self.product(depth)
            terms.append(term if sign == "+" else Apply("negate", (term,)))
        return terms[0] if len(terms) == 1 else Apply("+", tuple(terms))

    def product(self, depth: int) -> Expression:
        factors = [self.signed(depth)]
        while self.next.text in {"*", "/"}:
            if self.take().text == "*":
                factors.append(self.signed(depth))
            else:
                depth += 1
                factors = [Apply("/", (_product(factors), self.signed(depth)))]
        return _product(factors)

    def signed(self, depth: int) -> Expression:
        if depth > MAX_DEPTH:
            raise self.too_deep(self.next)
        if self.next.text in {"+", "-"}:
            sign, operand = self.take().text, self.signed(depth + 1)
            return operand if sign == "+" else Apply("negate", (operand,))
        base = self.atom(depth)
        if self.next.text not in {"**", "^"}:
            return base
        self.take()
        return Apply("**", (base, self.signed(depth + 1)))

    def atom(self, depth: int) -> Expression:
        if self.next.kind == "number":
            return self.number(self.take())
        if self.next.kind == "name":
            name = self.take()
            return self.call(name, depth) if self.next.text == "(" else Name(name.text, name.column)
        if self.next.text != "(":
            raise self.unexpected()
        opening, inner = self.take(), self.comparison(depth + 1)
        self.close(opening)
        return inner

    def number(self, token: _Token) -> Number:
        value = float(token.text.replace("_", ""))
        if math.isinf(value):
            raise self.fail(token, "this number is too large", "Keep numbers below 1e308.")
        return Number(value)

    def call(self, name: _Token, depth: int) -> Apply:
        if name.text not in self.functions:
            advice = f"The functions are {listing(self.functions, 20)}; write * to multiply."
            hint = did_you_mean(name.text, self.functions)
            raise self.fail(name, f"unknown function {name.text!r}", f"{hint} {advice}")
        opening, arguments = self.take(), [self.comparison(depth + 1)]
        while self.next.text == ",":
            self.take()
            arguments.append(self.comparison(depth + 1))
        self.close(opening)
        wanted = self.functions[name.text]
        if len(arguments) < 2 if wanted is None else len(arguments) != wanted:
            problem = f"{name.text} has the wrong number of arguments"
            raise self.fail(name, problem, f"Give it {wanted or '2 or more'}.")
        return Apply(name.text, tuple(arguments), name.column)

    def close(self, opening: _Token) -> None:
        if self.next.kind == "end":
            raise self.fail(opening, "this bracket is never closed", "Add a ')'.")
        if self.next.text != ")":
            raise self.unexpected()
        self.take()

    def too_deep(self, token: _Token) -> ModelError:
        problem = f"the expression is nested more than {MAX_DEPTH} deep"
        return self.fail(token, problem, "Name its parts in define=.")

    def unexpected(self) -> ModelError:
        token = self.next
        if token.kind == "end":
            return self.fail(token, "the expression ends too soon", "Add a name or a number.")
        if token.kind in {"name", "number"}:
            advice = "Put an operator before it, such as * to multiply."
        else:
            advice = (
                "Expressions hold only numbers, names, + - * / **, comparisons and "
                f"{listing(self.functions, 20)}."
            )
        return self.fail(token, f"unexpected {token.text!r}", advice)


def _height(expression: Expression) -> int:
    level, height = [expression], 0
    while level := [below for node in level if isinstance(node, Apply) for below in node.arguments]:
        height += 1
    return height


def _product(factors: list[Expression]) -> Expression:
    return factors[0] if len(factors) == 1 else Apply("*", tuple(factors))
