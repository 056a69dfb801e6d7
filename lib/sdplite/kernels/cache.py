"""Compiled kernels on disk. Whatever goes wrong here costs a compilation, and nothing else.

Numba's own cache does not notice that a kernel in another file changed, raises on a damaged file, and shares an index
between processes without a lock. This one keeps each compiled signature in a file of its own, with a checksum.
"""

import contextlib
import hashlib
import pickle
import re
import sys
import time
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.runtime import rtsys

from sdplite.paths import cache_folder

FOLDER = Path(numba.config.CACHE_DIR or cache_folder()) / "kernels"
CHECKSUM_BYTES = 32
ABANDONED_SECONDS = 3600  # a scratch file lives for milliseconds, unless its writer was killed


@cache
def _source_digest(module: str) -> bytes:
    """Of a module in this folder, and of those that it imports from it."""
    source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    imported = re.findall(r"^from sdplite\.kernels\.(\w+) import", source, re.M)
    return hashlib.sha256(source.encode() + b"".join(map(_source_digest, imported))).digest()


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self.module, self.name = function.__module__.rpartition(".")[2], function.__name__

    def _path(self, signature: Any, codegen: Any) -> Path:
        arguments = tuple(getattr(signature, "args", signature))
        platform = repr((arguments, codegen.magic_tuple(), numba.__version__, sys.version, numba.config.BOUNDSCHECK))
        digest = hashlib.sha256(_source_digest(self.module) + platform.encode()).hexdigest()
        return FOLDER / f"{self.module}.{self.name}.{digest[:24]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._path(signature, context.codegen()).read_bytes()
            if hashlib.sha256(content[CHECKSUM_BYTES:]).digest() != content[:CHECKSUM_BYTES]:
                return None
            rtsys.initialize(context)  # all that compiled code needs; setting up the compiler would take far longer
            return compiler.CompileResult._rebuild(context, *pickle.loads(content[CHECKSUM_BYTES:]))
        except Exception:  # a missing file, or one that this Numba cannot read
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses that mean nothing in another process
            return
        path, content = self._path(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
        with contextlib.suppress(OSError):
            try:
                FOLDER.mkdir(parents=True, exist_ok=True)
                scratch.write_bytes(hashlib.sha256(content).digest() + content)
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)
            for other in FOLDER.glob(".*.partial"):
                if time.time() - other.stat().st_mtime > ABANDONED_SECONDS:
                    other.unlink()
