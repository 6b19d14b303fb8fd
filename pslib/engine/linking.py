"""Spare Numba the machine code of helpers that are only ever compiled into their callers.

It would optimise each, and generate code that nothing calls: a quarter of all compilation.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _OnlyForLinking(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Each caller does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """There is no code to give the environment to."""


class HelperCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _OnlyForLinking(self.state.targetctx.codegen(), "helper")
