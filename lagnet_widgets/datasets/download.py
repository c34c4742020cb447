"""Find the full yeast table on disk, or download it once."""

import hashlib
import os
from pathlib import Path

FILE_NAME = "combined.txt"
SHA256 = "0ec546bcb1dcbba99b0bdb3fe08bf20bfbfd325af3050aba3756f9e2ee225c9f"
MIRRORS = (
    "https://raw.githubusercontent.com/lawrennd/datasets_mirror/"
    "2eb6dce7501464457465facc7ef9334250efe4b4/spellman_yeast/combined.txt",
    "https://raw.githubusercontent.com/BooleanFunctionNetwork/BFN/"
    "b74c711e8c46cef8ca4bbd6752308d0978ef6646/combined.txt",
    "https://web.archive.org/web/20210615234137id_/"
    "http://genome-www.stanford.edu/cellcycle/data/rawdata/combined.txt",
)
# Seconds to connect, and seconds of silence after that, for each mirror.
TIMEOUT = (2.0, 5.0)


class DataUnavailable(OSError):
    """The table is not on this computer and could not be downloaded."""


def yeast_table_path() -> Path:
    """Look in LAGNET_DATA_DIR, then in the cache, then at each mirror."""
    failures = []
    if folder := os.environ.get("LAGNET_DATA_DIR"):
        supplied = Path(folder).expanduser() / FILE_NAME
        if _is_intact(supplied):
            return supplied
        failures.append(f"{supplied} {'has the wrong checksum' if supplied.exists() else 'does not exist'}")
    cached = cache_folder() / FILE_NAME
    if _is_intact(cached):
        return cached
    if os.environ.get("LAGNET_OFFLINE", "").lower() not in {"", "0", "false", "no"}:
        failures.append("LAGNET_OFFLINE is set, so no download was tried")
    else:
        for number, url in enumerate(MIRRORS, start=1):
            try:
                return _download(url, cached)
            except OSError as error:
                failures.append(f"mirror {number} failed with {type(error).__name__}")
            except ValueError:
                failures.append(f"mirror {number} sent a file with the wrong checksum")
    raise DataUnavailable(
        f"The full yeast table is not available: {'; '.join(failures)}. Download {MIRRORS[0]} and save it as "
        f"{cached}, or set LAGNET_DATA_DIR to a folder that holds {FILE_NAME}. "
        "datasets.yeast_cell_cycle_genes() needs no download."
    )


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("lagnet_widgets"))


def _is_intact(path: Path) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == SHA256


def _download(url: str, target: Path) -> Path:
    import pooch

    downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
    return Path(pooch.retrieve(url, f"sha256:{SHA256}", target.name, target.parent, downloader=downloader))
