"""The command line. Commands parse arguments, call the library and print; they do no analysis."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
import threading
import warnings
from importlib import import_module
from typing import Annotated

import typer

from bnrobust_parsers.errors import ModelError, printable

from ..support.interrupts import LONG_KERNEL
from ..support.progress import COMPILING
from ..version import __version__
from . import console
from .grouping import GroupedCommand, flattened

_INTERRUPTED = 130
_COMMANDS = {
    **dict.fromkeys(["analyze", "rule"], "analysis"),
    **dict.fromkeys(["states", "control"], "stable"),
    **dict.fromkeys(["compare", "scan"], "variants"),
    "ensemble": "ensembles",
    **dict.fromkeys(["batch", "check", "annotate"], "workflows"),
    **dict.fromkeys(["figures", "paper"], "figures"),
    **dict.fromkeys(["show", "convert", "models", "schema"], "files"),
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"bnrobust {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How robust is a Boolean network, from its rules to the cell's fate?

    \b
    A rule's canalizing layers, and its c-sensitivities:
    $ bnrobust rule krumsiek2011 GATA1
      if PU1 = 1: 0
      else if GATA1 = 1 or GATA2 = 1 or Fli1 = 1: 1
      c  Plain  Normalized
      1   1.25      0.3125
      2      3         0.5

    \b
    The Derrida values, without and with noise (SDDS):
    $ bnrobust analyze krumsiek2011 --sdds 0.9 0.5
      D(1) = 1.0227273, exact, with inputs held.
      D(1) = 2.7397727, exact, above a noise floor of D(0) = 1.995.

    \b
    The cell's fates:
    $ bnrobust analyze krumsiek2011 --start progenitor --phenotype granulocyte
      In the long run, krumsiek2011 has granulocyte 37.5%.

    \b
    Which stable states does it have?     bnrobust states MODEL
    What does a mutant or drug do?        bnrobust compare MODEL --variant NODE=0 --fates
    Which one does most?                  bnrobust scan MODEL --fates
    What is the least that forces a fate? bnrobust control MODEL --goal EXPRESSION
    Which rules does the result hang on?  bnrobust scan MODEL --fates --rules
    Does it meet its experiments?         bnrobust check MODEL --expect FILE
    What holds across many variants?      bnrobust ensemble FOLDER --fates
    Which names can I type?               bnrobust show MODEL


    Exit status: 0 on success, 1 for a failed check, 2 for bad input or usage.
    """


def _application(asked: str | None) -> typer.Typer:
    """Build the application with only the command that is asked for, as each adds to the start-up."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for name in [asked] if asked in _COMMANDS else _COMMANDS:
        command = getattr(import_module(f".{_COMMANDS[name]}", __name__), name)
        app.command(cls=GroupedCommand)(flattened(command))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and turn bad input into a message and the exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if arguments is None:
        arguments = sys.argv[1:]
        # Scanning the imported modules for cycles, early and at exit, slows a small run.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    try:
        with warnings.catch_warnings(), console.warning_once():
            warnings.showwarning = lambda message, *_, **__: console.warn([str(message)])
            _application(next(iter(arguments), None))(arguments, prog_name="bnrobust")
    except SystemExit as stop:
        running = {one.name for one in threading.enumerate()}
        if stop.code == _INTERRUPTED and running & {COMPILING, LONG_KERNEL}:
            os._exit(_INTERRUPTED)  # An orderly exit would unload their code while it runs.
        raise
    except ModelError as error:
        message = str(error).replace("\n", "\nerror: ")
    except OSError as error:
        message = printable(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ValueError as error:
        message = printable(str(error))
    except MemoryError:
        message = "there is not enough memory for that"
    if sys.stderr is not None:
        print(f"error: {message}", file=sys.stderr)
    sys.exit(2)
