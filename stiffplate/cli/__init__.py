"""The command line. Each command is the function `command` of the module with its name.

All of these modules are imported for `--help`, so each imports what it needs inside its function.
"""

import atexit
import gc
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from platemodel.version import __version__
from stiffplate.cli import console
from stiffplate.cli.exits import guarded
from stiffplate.cli.launch import on_first_rank, protect_json
from stiffplate.cli.options import Verbose
from stiffplate.cli.verbosity import restoring_loggers

COMMANDS = [
    "run",
    "check",
    "validate",
    "new",
    "compare",
    "signature",
    "sweep",
    "design",
    "view",
    "serve",
    "convert",
    "export",
]


def _show_version(wanted: bool) -> None:
    if wanted:
        console.text(f"stiffplate {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
    verbose: Verbose = 0,
) -> None:
    """Buckling, post-buckling and collapse of stiffened steel plates.

    Start with `stiffplate new > web.toml`, then `stiffplate run web.toml`.

    Exit status: 0 done; 1 the analysis did not reach its end or its tolerance; 2 bad input; 3 a verification failed.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    if arguments is None:
        protect_json(sys.argv)
        # Python would spend a tenth of a second at exit on collecting the libraries' objects.
        atexit.register(gc.freeze)
    return on_first_rank(lambda: _dispatch(arguments), sys.argv[1:] if arguments is None else arguments)


def _dispatch(arguments: Sequence[str] | None) -> int:
    # Plain help, since importing rich to draw it would more than double the time it takes.
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    for name in COMMANDS:
        app.command(name)(guarded(import_module(f"stiffplate.cli.{name}").command))
    try:
        with restoring_loggers():
            app(arguments, prog_name="stiffplate")
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0
