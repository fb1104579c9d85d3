"""The commented case files that ship in the package."""

import tomllib
from pathlib import Path

from platemodel.errors import CaseError


def _texts() -> dict[str, str]:
    # A wheel has the folder inside the package, and a checkout has it beside the package.
    package = Path(__file__).parents[1]
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    return {path.stem: path.read_text("utf-8") for path in sorted(folder.glob("*.toml"))}


def example_titles() -> dict[str, str]:
    return {name: tomllib.loads(text)["title"] for name, text in _texts().items()}


def example(name: str = "girder-web") -> str:
    """Return the text of a commented case file, as `stiffplate new` prints it.

    Args:
        name: One of those that `stiffplate new --list` shows.
    """
    texts = _texts()
    text = texts.get(name.lower().removesuffix(".toml").replace("_", "-"))
    if text is None:
        raise CaseError(name, f"there is no such example; choose from {', '.join(texts)}")
    return text
