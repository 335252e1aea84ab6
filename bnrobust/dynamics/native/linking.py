"""Extensions of Numba that halve the wait for the compiler. None changes what a kernel does."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.pythonapi import NativeValue
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.core.utils import OPERATORS_TO_BUILTINS
from numba.extending import lower_getattr_generic, models, register_model, typeof_impl, unbox

Fields = TypeVar("Fields", bound=type)
_OPERATORS = {
    *OPERATORS_TO_BUILTINS.keys() - {operator.truth, operator.matmul},
    *(operator.getitem, operator.setitem, len, bool, range, int, min, max),
}
_SIGNATURES: dict[tuple[Any, ...], Any] = {}


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    """A helper runs only inside kernels, so it is optimized there, and needs no machine code of its own."""

    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._shared_module = module = self._final_module
        for function in module.functions:
            if function.linkage == llvm.Linkage.external and not function.is_declaration:
                function.linkage = llvm.Linkage.linkonce_odr
        # Numba fills in each function's environment, so only those are left to be loaded.
        environments = (str(one) for one in module.global_variables if "NumbaEnv" in one.name)
        self._final_module = llvm.parse_assembly("\n".join(environments))


class HelperCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _HelperLibrary(self.state.targetctx.codegen(), "helper")
        return super().define_pipelines()


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """The wrapper that unpacks a kernel's arguments is long and runs once a call, so it is not optimized."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions if module.name == "wrapper" else ():
            if not function.is_declaration:
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


class KernelCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()
        return super().define_pipelines()


@contextmanager
def remembering_operators() -> Iterator[None]:
    """Type each operator once for each kind of operands. Numba would try all its forms at every use."""
    cpu_target.target_context.refresh()
    functions = [cpu_target.typing_context.resolve_value_type(one) for one in _OPERATORS]
    for one in functions:
        one.get_call_type = partial(_call_type, one)
    try:
        yield
    finally:
        for one in functions:
            del one.get_call_type


def _call_type(function: Any, context: Any, given: Any, named: Any) -> Any:
    if named or (key := (function, *given)) not in _SIGNATURES:
        found = type(function).get_call_type(function, context, given, named)
        return found if named else _SIGNATURES.setdefault(key, found)
    return _SIGNATURES[key]


class _Reference(types.Type):  # type: ignore[misc]
    """A pointer to a named tuple, which lives for as long as the kernel's call."""

    def __init__(self, fields: Any) -> None:
        self.fields = fields
        super().__init__(name=f"&{fields}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"{self.fields.instance_class.__name__}{self.fields._code}", ()


def by_reference(cls: Fields) -> Fields:
    """Decorate a named tuple that only Python makes. Kernels then pass it on as one pointer.

    Numba would take all its arrays apart for each call of a helper, which makes most of the code.
    No kernel may return one of those arrays.
    """
    typeof_impl.register(cls)(
        lambda own, _: _Reference(types.NamedTuple([numba.typeof(one) for one in own], cls))
    )
    return cls


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.fields).get_value_type().as_pointer())


@unbox(_Reference)  # type: ignore[untyped-decorator]
def _from_python(kind: _Reference, given: Any, c: Any) -> Any:
    fields = c.unbox(kind.fields, given)
    pointer = cgutils.alloca_once_value(c.builder, fields.value)
    # On its way through Python, the optimizer forgets that these fields have just been written.
    address = c.pyapi.long_from_ssize_t(c.builder.ptrtoint(pointer, c.pyapi.py_ssize_t))
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), pointer.type)
    c.pyapi.decref(address)
    return NativeValue(
        pointer, fields.is_error, lambda: c.context.nrt.decref(c.builder, kind.fields, fields.value)
    )


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return dict(zip(kind.fields.fields, kind.fields.types, strict=True)).get(name)


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    """Load a field that never changes. An array comes without its owner, and so counts no references."""
    place = kind.fields.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, place))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    is_array = isinstance(kind.fields[place], types.Array)
    return builder.insert_value(value, cgutils.voidptr_t(None), 0) if is_array else value
