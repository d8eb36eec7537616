"""Nothing that a release made public may go.

`python -m tests.test_surface` adds what is new to the list, and rewrites the signatures in the
API reference.
"""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import typer

from metapop import baidu
from metapop.cli._app import app
from metapop.scenario._schema import KEYS

RELEASED = Path(__file__).with_name("surface.txt")
REFERENCE = Path(__file__).parents[1] / "docs" / "api.md"
MODULES = [
    "metapop",
    *(f"metapop.{m}" for m in ("models", "china", "baidu", "plot", "scenario", "studies")),
]
_ENTRY = re.compile(r"^\| `(?P<name>[\w.]+)[^`]*` \|", re.MULTILINE)


def public_objects():
    """Map each public name to its object, with the members of classes."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value = found[f"{module.__name__}.{name}"] = getattr(module, name)
            if inspect.isclass(value) and not issubclass(value, Exception):
                fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
                members = {*vars(value), *getattr(value, "__annotations__", ())}
                for member in members | {field.name for field in fields}:
                    if not member.startswith("_"):
                        found[f"{module.__name__}.{name}.{member}"] = getattr(value, member, None)
    return {name.removeprefix("metapop."): value for name, value in found.items()}


def arguments(value):
    """Return the parameters of what users call. They do not construct results themselves."""
    made_by_us = {"Result", "Ensemble", "Fit", "Migration", "Study", "Run", "Scenario"}
    is_class = inspect.isclass(value) and not issubclass(value, Exception)
    is_function = inspect.isfunction(value) or inspect.ismethod(value)
    if not (is_function or is_class) or value.__name__ in made_by_us:
        return None
    return [each for each in inspect.signature(value).parameters.values() if each.name != "self"]


def command_lines(command, path):
    yield path
    for option in command.params:
        yield from (f"{path} {flag}" for flag in (*option.opts, *option.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_lines(inner, f"{path} {name}")


def surface():
    lines = set(command_lines(typer.main.get_command(app), "command: metapop"))
    lines |= {f"scenario: [{section}] {key}" for section in KEYS for key in KEYS[section]}
    for name, value in public_objects().items():
        lines.add(f"python: {name}")
        for position, argument in enumerate(arguments(value) or ()):
            lines.add(f"python: {name}({argument.name})")
            if argument.kind != argument.KEYWORD_ONLY:
                lines.add(f"python: {name}({argument.name}) at position {position}")
            if argument.default is not argument.empty:
                lines.add(f"python: {name}({argument.name}) is optional")
    return lines


def reference_with_current_signatures():
    objects = public_objects()

    def entry(match):
        listed = arguments(objects[match["name"]])
        if listed is None:
            return f"| `{match['name']}` |"
        bare = inspect.Signature([each.replace(annotation=each.empty) for each in listed])
        return f"| `{match['name']}{str(bare).replace(repr(baidu.K), 'K')}` |"

    return _ENTRY.sub(entry, REFERENCE.read_text(encoding="utf-8"))


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def test_nothing_released_has_gone():
    assert sorted(released() - surface()) == []


def test_nothing_is_public_by_accident():
    assert sorted(surface() - released()) == []


def test_the_reference_has_every_function_and_class_with_its_signature():
    text = REFERENCE.read_text(encoding="utf-8")
    called = {name for name, value in public_objects().items() if callable(value)}
    assert sorted(called - set(_ENTRY.findall(text))) == []
    assert text == reference_with_current_signatures()


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(released() | surface())) + "\n", encoding="utf-8")
    REFERENCE.write_text(reference_with_current_signatures(), encoding="utf-8")
