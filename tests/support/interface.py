"""The public interface of whichever stiffplate is on the path, as lists of words under headings.

Run as a script, it prints them in the form of tests/released_interface.txt, which keeps those that the manual shows.
"""

import contextlib
import dataclasses
import inspect
import io
import re
import textwrap
import typing

from pydantic import BaseModel

import stiffplate
from stiffplate.cli import COMMANDS, main

ROOTS = ("stiffplate", "platemodel", "fem", "ritz")
# Those that users call without naming them.
SPECIAL = {"__str__", "__eq__", "_repr_html_"}


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in ROOTS


def members(kind):
    """The methods, properties and constants that our code gives a class, without pydantic's hooks."""
    found = {name: value for base in reversed(kind.__mro__) if is_ours(base) for name, value in vars(base).items()}
    return {name: value for name, value in found.items() if name in SPECIAL or not name.startswith(("_", "model_"))}


def fields(kind):
    if issubclass(kind, BaseModel):
        kind.model_rebuild()
        return {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return typing.get_type_hints(kind) if dataclasses.is_dataclass(kind) else {}


def public_callables():
    """The public functions, and the methods of the public classes, by name."""
    for name in sorted(stiffplate.__all__):
        thing = getattr(stiffplate, name)
        if not inspect.isclass(thing):
            yield name, thing
            continue
        for member in sorted(members(thing).keys() - SPECIAL):
            if inspect.isroutine(method := getattr(thing, member)):
                yield f"{name}.{member}", method


def parameters(function):
    """As in a signature: `name=` has a default, those after `*` go by keyword, and those before `/` by position."""
    signature = inspect.signature(function)
    bare = [
        one.replace(annotation=one.empty, default=one.empty if one.default is one.empty else ...)
        for one in signature.parameters.values()
        if one.name != "self"
    ]
    return str(inspect.Signature(bare)).strip("()").replace("Ellipsis", "").replace(",", "").split()


def _leaves(annotation):
    """The classes and literal values inside a type, through its unions and containers."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is None or origin is typing.Literal:
        return list(arguments or [annotation])
    return [leaf for argument in arguments[: 1 if origin is typing.Annotated else None] for leaf in _leaves(argument)]


def _describe(path, annotation, found, top=False):
    """Nested records go by the path to them, since their classes' names are not public."""
    for leaf in _leaves(annotation):
        if isinstance(leaf, str):
            found.setdefault(f"values of {path}", []).append(leaf.replace(" ", "_"))
        elif inspect.isclass(leaf) and is_ours(leaf):
            if not top and leaf.__name__ in stiffplate.__all__ and getattr(stiffplate, leaf.__name__) is leaf:
                found.setdefault(f"class of {path}", []).append(leaf.__name__)
                continue
            inner = fields(leaf)
            found.setdefault(f"attributes of {path}", []).extend([*inner, *sorted(members(leaf).keys() - inner.keys())])
            for name, member in members(leaf).items():
                if isinstance(member, property):
                    inner[name] = typing.get_type_hints(member.fget).get("return")
            for name, inner_annotation in inner.items():
                _describe(f"{path}.{name}", inner_annotation, found)


def _help(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        main([*command, "--help"])
    return text.getvalue()


def _flags(*command):
    entries = re.findall(r"^  (-[\w-]+(?:(?:, | / )-[\w-]+)*)", _help(*command).partition("Options:")[2], re.MULTILINE)
    return re.findall(r"-[\w-]+", " ".join(entries))


def interface():
    found = {"names": sorted(name for name in (*stiffplate.__all__, "__version__") if hasattr(stiffplate, name))}
    for name, function in public_callables():
        found[f"parameters of {name}"] = parameters(function)
        _describe(f"{name}()", inspect.signature(function, eval_str=False).return_annotation, found)
    for name in sorted(stiffplate.__all__):
        if inspect.isclass(kind := getattr(stiffplate, name)):
            _describe(name, kind, found, top=True)
            if issubclass(kind, Exception):
                found[f"attributes of {name}"] += vars(kind("key", "cause"))
                found[f"bases of {name}"] = [base.__name__ for base in kind.__mro__[1:-2]]
            if not issubclass(kind, BaseModel):
                found[f"parameters of {name}"] = parameters(kind)
    # A return annotation in quotes is no literal value.
    found = {heading: words for heading, words in found.items() if not re.fullmatch(r"values of \S+\(\)", heading)}
    found["commands"] = list(COMMANDS)
    found["flags of stiffplate"] = _flags()
    return found | {f"flags of stiffplate {command}": _flags(command) for command in COMMANDS}


def read(text):
    entries = (line.partition(":") for line in text.replace("\n    ", " ").splitlines() if not line.startswith("#"))
    return {heading: words.split() for heading, _, words in entries}


if __name__ == "__main__":
    for heading, words in interface().items():
        print(textwrap.fill(f"{heading}: {' '.join(words)}", 120, subsequent_indent="    ", break_on_hyphens=False))
