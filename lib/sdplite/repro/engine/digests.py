"""`source_digest`, remembered on disk. Parsing the package takes a second or two, and every worker would do it anew."""

import contextlib
import hashlib
import re
from functools import cache

from sdplite.io.atomic import write_text
from sdplite.paths import PACKAGE, cache_folder
from sdplite.problems.errors import InputError
from sdplite.repro.engine.source import source_digest


def _package_bytes_digest() -> str:
    digest = hashlib.sha256()
    for file in sorted(PACKAGE.rglob("*.py")):
        digest.update(hashlib.sha256(bytes(file.relative_to(PACKAGE)) + b"\0" + file.read_bytes()).digest())
    return digest.hexdigest()


_as_first_seen = cache(_package_bytes_digest)


@cache
def remembered_digest(module: str) -> str:
    """It is kept under the bytes of all the package's files, so any edit is noticed."""
    path = cache_folder() / "digests" / f"{_as_first_seen()[:32]}.{module}"
    with contextlib.suppress(OSError, UnicodeError):
        if re.fullmatch("[0-9a-f]{64}", known := path.read_text(encoding="ascii")):
            return known
    digest = source_digest(module)
    if _package_bytes_digest() == _as_first_seen():  # otherwise the files were edited meanwhile
        with contextlib.suppress(OSError, InputError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, digest)
    return digest
