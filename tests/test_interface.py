"""Nothing that the manual of a release shows goes, and all that is public is explained."""

import inspect
import re
from pathlib import Path

import pytest
from interface import SPECIAL, interface, parameters, public_callables, read

import stiffplate
from platemodel.results.records import Ultimate

RELEASED = read((Path(__file__).parent / "released_interface.txt").read_text("utf-8"))


def accepts_the_same_calls(old, new):
    """Positions stay, the rest keep their kind and order, a default may be gained, and additions have one."""

    def split(words):
        names = [word.rstrip("=") for word in words]
        star = names.index("*") if "*" in names else len(names)
        return names[:star], names[star + 1 :]

    (old_positional, old_keywords), (positional, keywords) = split(old), split(new)
    required_before, required = ({word for word in words if word.isidentifier()} for words in (old, new))
    return (
        positional[: len(old_positional)] == old_positional
        and ("/" in old or "/" not in new)
        and [name for name in keywords if name in old_keywords] == old_keywords
        and required <= required_before
    )


def losses():
    now, lost = interface(), []
    for heading, words in RELEASED.items():
        if heading not in now:
            lost.append(f"{heading}: all")
        elif not heading.startswith("parameters"):
            lost += [f"{heading}: {word}" for word in words if word not in now[heading]]
        elif not accepts_the_same_calls(words, now[heading]):
            lost.append(f"{heading}: {' '.join(words)} became {' '.join(now[heading])}")
    return lost


def test_all_that_was_released_is_still_there():
    assert losses() == []


def test_nothing_is_promised_that_the_manual_does_not_name():
    manual = " ".join(page.read_text("utf-8") for page in (Path(__file__).parents[1] / "docs").glob("*.md"))
    words = {word.rstrip("=") for words in RELEASED.values() for word in words} - {"*", *SPECIAL}
    # A keyword may be shown as its flag, and a value with spaces.
    patterns = {word: rf"(?<!\w){re.escape(word).replace('_', '[-_ ]')}(?!\w)" for word in words}
    assert [word for word, pattern in patterns.items() if not re.search(pattern, manual)] == []


@pytest.mark.parametrize(
    ("remove", "expected"),
    [
        (lambda patch: patch.setattr(stiffplate, "__all__", set(stiffplate.__all__) - {"sweep"}), "names: sweep"),
        (lambda patch: patch.delattr(stiffplate.Result, "plot"), "attributes of Result: plot"),
        (lambda patch: patch.delitem(stiffplate.Plate.model_fields, "t"), "attributes of Plate: t"),
        (lambda patch: patch.delitem(Ultimate.model_fields, "criterion"), "attributes of Result.ultimate: criterion"),
        (lambda patch: patch.setattr("stiffplate.cli.new.command", lambda: 0), "flags of stiffplate new: --list"),
        (
            lambda patch: patch.setattr(stiffplate, "example", lambda name: ""),
            "parameters of example: name= became name",
        ),
    ],
)
def test_a_loss_is_noticed(monkeypatch, remove, expected):
    interface()  # Pydantic builds its models on first use, which must come before they are tampered with.
    remove(monkeypatch)
    assert expected in losses()


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        ("a b= c= * extra= x= y=", True),
        ("a= b= * x= y=", True),
        ("b= a= * x= y=", False),
        ("a * b= x= y=", False),
        ("a / b= * x= y=", False),
        ("a b * x= y=", False),
        ("a b= * y= x=", False),
        ("a b= * x=", False),
        ("a b= * x= y= extra", False),
    ],
)
def test_a_signature_may_only_grow(new, accepted):
    assert accepts_the_same_calls(["a", "b=", "*", "x=", "y="], new.split()) == accepted


@pytest.mark.parametrize("function", [pytest.param(function, id=name) for name, function in public_callables()])
def test_the_docstring_explains_every_parameter(function):
    docstring = inspect.getdoc(function)
    assert docstring
    explained = re.findall(r"^    \*{0,2}(\w+): \S", docstring.partition("\nArgs:\n")[2], re.MULTILINE)
    assert explained == re.findall(r"\w+", " ".join(parameters(function)))
