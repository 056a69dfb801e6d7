"""The run store: one .npz file per finished run, named by its key."""

import contextlib
import logging
from pathlib import Path

import numpy as np

from sdplite.io.atomic import replacing
from sdplite.paths import cache_folder
from sdplite.repro.engine.jobs import Record
from sdplite.repro.engine.locks import Lock

FORMAT_VERSION = 1
logger = logging.getLogger("sdplite")


def plain(record: Record) -> Record:
    """A record as it comes back from the store, so that a computed one and a reused one cannot be told apart."""
    arrays = {name: np.asarray(value) for name, value in record.items()}
    return {name: array.item() if array.ndim == 0 else array for name, array in arrays.items()}


class Store:
    """Entries appear atomically, so several commands can share a folder. Those older than `since` do not count."""

    def __init__(self, folder: str | Path | None = None, since: float = 0.0) -> None:
        self.folder, self.since = Path(folder).expanduser().absolute() if folder else cache_folder() / "runs", since
        self._claims: dict[str, Lock] = {}

    def claim(self, key: str) -> bool:
        """Tell other commands that this run is being made. False if one of them has said so first."""
        with contextlib.suppress(OSError):  # `put` will complain
            self.folder.mkdir(parents=True, exist_ok=True)
        lock = Lock(self.folder / f".{key}.lock")
        if lock.acquire():
            self._claims[key] = lock
        return key in self._claims

    def release(self, key: str) -> None:
        if lock := self._claims.pop(key, None):
            lock.release()
            with contextlib.suppress(OSError):  # if another has just taken it, a run is at worst made twice
                lock.path.unlink()

    def get(self, key: str) -> Record | None:
        path = self.folder / f"{key}.npz"
        if not path.is_file() or path.stat().st_mtime < self.since:
            return None
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as entry:  # the archive checks each CRC
                record = plain(dict(entry))
            if (
                record.pop("_format") == FORMAT_VERSION
                and record.pop("_key") == key
                and record.pop("_fields") == len(record)
            ):
                return record
        except Exception:  # damage can surface as almost any error
            pass
        logger.warning("%s is damaged or from a later release; its run is computed again", path)
        return None

    def put(self, key: str, record: Record) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with replacing(self.folder / f"{key}.npz") as file:
                np.savez_compressed(file, _format=FORMAT_VERSION, _key=key, _fields=len(record), **record)
        except OSError as error:
            logger.warning("a run could not be stored in %s (%s); it is used all the same", self.folder, error.strerror)
