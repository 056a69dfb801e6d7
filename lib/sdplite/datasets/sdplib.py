"""Problems of SDPLIB 1.2 (Borchers, 1999): found on disk, or downloaded once and checked."""

import os
from pathlib import Path

from sdplite.paths import DATA, cache_folder
from sdplite.problems.errors import InputError, require_choice

SOURCE = "https://raw.githubusercontent.com/vsdp/SDPLIB/fa11b45c1d8c896a6abad2648d5dad46d8ecefaa/data/"
TIMEOUT = 5  # seconds without a byte before a download is given up


class UnavailableError(Exception):
    """The file is not on disk and could not be downloaded."""


def checksums() -> dict[str, str]:
    lines = (DATA / "sdplib-checksums.txt").read_text(encoding="utf-8").splitlines()
    return {file.removesuffix(".dat-s"): digest for file, digest in map(str.split, lines)}


def data_folder() -> Path | None:
    """$SDPLITE_DATA as an absolute path, if it is set."""
    if not os.environ.get("SDPLITE_DATA"):
        return None
    folder = Path(os.environ["SDPLITE_DATA"]).expanduser().resolve()
    if not folder.is_dir():
        raise InputError("SDPLITE_DATA names this folder, but it does not exist", folder)
    return folder


def sdplib_path(name: str, source: str | None = SOURCE) -> Path:
    """The file of this problem. It is downloaded from `source` if no folder has it; None forbids that."""
    require_choice("SDPLIB problem", name, checksums())
    file = f"{name}.dat-s"
    for folder in (data_folder(), DATA, cache_folder()):
        if folder is not None and (folder / "sdplib" / file).is_file():
            return folder / "sdplib" / file
    if source is None:
        raise UnavailableError(f"{file} is not on disk")
    import pooch  # slow to import, and seldom needed

    pooch.get_logger().setLevel("WARNING")
    download = pooch.HTTPDownloader(timeout=TIMEOUT)
    try:
        digest = f"sha256:{checksums()[name]}"
        return Path(pooch.retrieve(source + file, digest, file, cache_folder() / "sdplib", downloader=download))
    except ValueError as error:
        raise UnavailableError(f"the download of {file} has the wrong checksum") from error
    except OSError as error:
        raise UnavailableError(f"{file} could not be downloaded ({type(error).__name__})") from error
