"""Compile a kernel on first use, and keep its machine code on disk."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.errors import NumbaError
from numba.core.types.misc import unliteral
from platformdirs import user_cache_path

from bnrobust_parsers.memory import collector_paused

from ...support.interrupts import interruptibly, was_interrupted
from ...support.progress import COMPILING, announce_compiling, task
from .interpreting import INTERPRETER, TooMuchWork
from .linking import HelperCompiler, KernelCompiler, remembering_operators

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (.*)", re.MULTILINE)
_ONE_COMPILER, _ONE_INTERPRETER = threading.Lock(), threading.Lock()

NO_REFERENCE_COUNTS = {"_nrt": False}
"""Without this, each call counts references to each array, which slows the kernels severalfold.

The option is private. So `pyproject.toml` pins Numba, and a test holds that the option works.
"""


@cache
def _digest(module: Path) -> str:
    """Hash a module with all the kernels' modules that it imports.

    Numba notices a change only in a kernel's own file, and these call each other.
    """
    source = module.read_text("utf-8")
    for dots, path, names in _IMPORT.findall(source):
        place = module.parents[len(dots) - 1].joinpath(*path.split("."))
        for other in [place, *(place / name for name in names.split(", "))]:
            if other.is_relative_to(Path(__file__).parent) and other.with_suffix(".py").is_file():
                source += _digest(other.with_suffix(".py"))
    return hashlib.sha256(source.encode()).hexdigest()[:10]


def light_kernel(function: Kernel) -> Kernel:
    """Decorate a kernel that gives the same results in Python, and so need not be compiled for small work."""
    compiled = kernel(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if INTERPRETER.seconds_left > 0 and not _is_cached(function):
            with suppress(TooMuchWork), _ONE_INTERPRETER:
                return INTERPRETER.run(function, arguments)
        return compiled(*arguments)

    return cast(Kernel, call)


@cache
def _is_cached(function: Callable[..., Any]) -> bool:
    folder = next(_cache_folders(), None)
    return folder is not None and any(folder.glob(f"*/*.{function.__qualname__}-*.nbi"))


def kernel(function: Kernel) -> Kernel:
    """Decorate a function that only Python calls. It runs without the GIL, so threads use all cores."""
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename))}"
    ready: dict[tuple[bool, ...], Callable[..., Any]] = {}

    def prepare(form: tuple[bool, ...], arguments: tuple[Any, ...]) -> None:
        with _ONE_COMPILER, event.install_listener("numba:compile", _Announcer()):
            if form not in ready:
                ready[form] = _compiled(function, tuple(map(numba.typeof, arguments)))

    @wraps(function)
    def call(*arguments: Any) -> Any:
        # Numba leaves out the code that an argument of None rules out, so that form is another.
        form = tuple([one is None for one in arguments])
        if form not in ready:
            with task(COMPILING):
                interruptibly(prepare, form, arguments, name=COMPILING)
        try:
            return ready[form](*arguments)
        except SystemError as error:
            # Ctrl-C is raised in the Python code that builds a kernel's result, and Numba wraps it.
            if was_interrupted(error):
                raise KeyboardInterrupt from None
            raise

    return cast(Kernel, call)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba tells it when it compiles, and not when it only loads from the cache."""

    def on_start(self, _: object) -> None:
        INTERPRETER.seconds_left = 0
        announce_compiling()

    def on_end(self, _: object) -> None:
        pass


def _compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Callable[..., Any]:
    """Load a kernel from the first cache that works, or compile it. A damaged cache is rebuilt."""
    for folder in _cache_folders():
        for _ in range(2):
            setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                return _jit(function, signature, cache=True)
            except NumbaError:
                raise
            except Exception:  # Unpickling a damaged file can raise anything.
                with suppress(OSError):
                    for file in folder.glob(f"*/*.{function.__qualname__}-*"):
                        file.unlink()
            finally:
                numba.config.CACHE_DIR = setting
    return _jit(function, signature, cache=False)


def _jit(function: Any, signature: tuple[Any, ...], cache: bool) -> Callable[..., Any]:
    dispatcher = numba.njit(
        function,
        nogil=True,
        error_model="numpy",
        cache=cache,
        no_cfunc_wrapper=True,
        pipeline_class=KernelCompiler,
    )
    with collector_paused(), remembering_operators():
        dispatcher.compile(signature)
    return cast(Callable[..., Any], dispatcher)


def _cache_folders() -> Iterator[Path]:
    """Yield the folders for the cache that can be written to, the best first."""
    folders = [Path(numba.config.CACHE_DIR)] if numba.config.CACHE_DIR else []
    folders.append(Path(__file__).parent / "__pycache__")
    with suppress(RuntimeError, OSError):  # A job may have no home.
        folders.append(user_cache_path("bnrobust"))
    for folder in folders:
        if _is_writable(folder):
            yield folder
    with suppress(AttributeError, OSError):
        shared = Path(tempfile.gettempdir()) / f"bnrobust-{os.getuid()}"
        shared.mkdir(mode=0o700, exist_ok=True)
        # What is loaded from here is run, so nobody else may be able to write to it.
        if (status := shared.lstat()).st_uid == os.getuid() and not status.st_mode & 0o077:
            yield shared


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _internal(function: Kernel, **options: bool) -> Kernel:
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(function, error_model="numpy", pipeline_class=HelperCompiler, **options)
    # Numba would compile the helper anew for each literal number that it is given.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: template([*map(unliteral, given)], named)
    return cast(Kernel, dispatcher)


def helper(function: Kernel) -> Kernel:
    """Decorate a function that only kernels call, and that allocates nothing."""
    return _internal(function, **NO_REFERENCE_COUNTS)


def inlined(function: Kernel) -> Kernel:
    """Decorate a helper that is called in an inner loop."""
    return _internal(function, forceinline=True, **NO_REFERENCE_COUNTS)


def allocating(function: Kernel) -> Kernel:
    """Decorate a helper that makes arrays."""
    return _internal(function)


@inlined
def plain_integer(number: Any) -> int:
    """Convert to 64 bits, as Numba compiles a helper anew for each type."""
    return np.int64(number)  # type: ignore[return-value]


def _forget_the_lock() -> None:
    global _ONE_COMPILER, _ONE_INTERPRETER
    _ONE_COMPILER, _ONE_INTERPRETER = threading.Lock(), threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_the_lock)
