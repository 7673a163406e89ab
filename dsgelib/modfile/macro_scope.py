"""Macro variables and functions, and the value of an expression in them."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from lark import Tree

from . import macro_values as values
from .parsing import parse
from .source import Refused

MOST_STEPS = 500_000  # lines written, operations, and elements handled. A model of ten countries takes a few thousand.
DEEPEST_CALL = 10


@lru_cache(maxsize=1024)
def _tree(start: str, text: str) -> Any:
    return parse("macros", start, text, 'Check it against the macro language: strings need "double quotes".')


class Scope:
    """All macros are global, as in Dynare, except the arguments of a function."""

    def __init__(self, given: dict[str, Any]) -> None:
        self.variables = dict(given)
        self.untouched = set(given)  # those given whose values are still there, and have not been read
        self.ignored: set[str] = set()  # those that the file defined anew before reading them
        self._functions: dict[str, tuple[list[str], Tree]] = {}
        self._calls: list[dict[str, Any]] = []
        self._steps = 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise Refused(f"expanding the macros may take {MOST_STEPS:,} steps, and takes more. Shorten the loops.")

    def has(self, name: str) -> bool:
        self.untouched.discard(name)
        return name in self.variables or name in self._functions

    def define(self, text: str) -> None:
        tree = _tree("definition", text)
        name, *arguments, body = tree.children
        if tree.data == "function":
            self._functions[name] = [one for one in arguments if one], body
            return
        self.variables[str(name)] = 1.0 if body is None else self._value(body)
        if name in self.untouched:
            self.ignored.add(str(name))

    def value(self, text: str) -> Any:
        return self._value(_tree("formula", text).children[0])

    def rounds(self, text: str) -> Iterator[Any]:
        """Go through ``name in array when condition``, setting the name each time."""
        return self._rounds(*_tree("loop", text).children)

    def _rounds(self, member: Any, condition: Tree | None) -> Iterator[Any]:
        if member.data != "member" or not isinstance(array := self._value(member.children[1]), list):
            raise Refused('a loop runs over an array, as in: country in ["US", "EA"].')
        target = member.children[0]
        names = target.children if target.data == "tuple" else [target]
        for element in array:
            parts = element if target.data == "tuple" else (element,)
            if any(name.data != "name" for name in names) or not isinstance(parts, tuple) or len(parts) != len(names):
                raise Refused("a loop needs a name for each element, or a tuple of names for each tuple.")
            self.spend(1)
            here = self._calls[-1] if self._calls else self.variables
            here.update({str(name.children[0]): part for name, part in zip(names, parts, strict=True)})
            if condition is None or values.truth(self._value(condition)):
                yield element

    def _value(self, node: Any) -> Any:
        value = self._computed(node.data, node.children)
        self.spend(values.weight(value))
        return value

    def _computed(self, kind: str, parts: list[Any]) -> Any:
        match kind:
            case "number":
                return values.prefixed("(real)", parts[0].lower().replace("d", "e"))
            case "string":
                return parts[0][1:-1]
            case "name":
                return self._named(parts[0])
            case "index":
                return values.indexed(self._named(parts[0]), [self._value(part) for part in parts[1:]])
            case "call":
                return self._called(parts[0], parts[1:])
            case "array" | "tuple":
                return (list if kind == "array" else tuple)(map(self._value, parts))
            case "filtered":
                return list(self._rounds(*parts))
            case "mapped":
                return [self._value(parts[0]) for _ in self._rounds(*parts[1].children)]
            case "range":
                return values.span(*map(self._value, parts))
            case "member":
                return values.combined("in", *map(self._value, parts))
            case "prefix":
                return values.prefixed(parts[0], self._value(parts[1]))
            case "either" | "both":
                return (any if kind == "either" else all)(values.truth(self._value(part)) for part in parts[::2])
        result = self._value(parts[0])
        for sign, operand in zip(parts[1::2], parts[2::2], strict=True):
            result = values.combined(sign, result, self._value(operand))
            self.spend(values.weight(result))
        return result

    def _named(self, name: str) -> Any:
        if name.lower() in ("true", "false"):
            return name.lower() == "true"
        for known in (*reversed(self._calls), self.variables):
            if name in known:
                self.untouched.discard(name)
                return known[name]
        raise Refused(f"the macro {name} has no value. Give it one, as in read_mod(path, {name}=1).")

    def _called(self, name: str, arguments: list[Any]) -> Any:
        if name == "defined" and [one.data for one in arguments] == ["name"]:
            return self.has(arguments[0].children[0])
        given = list(map(self._value, arguments))
        if name not in self._functions:
            return values.called(name.lower(), given)
        names, body = self._functions[name]
        if len(names) != len(given):
            raise Refused(f"the macro function {name} takes {len(names)} arguments, not {len(given)}.")
        if len(self._calls) >= DEEPEST_CALL:
            raise Refused(f"macro functions may be nested {DEEPEST_CALL} deep. Does {name} call itself?")
        self._calls.append(dict(zip(names, given, strict=True)))
        result = self._value(body)
        self._calls.pop()
        return result
