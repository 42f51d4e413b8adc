"""Downloads from LIBSVM, OpenML and GitHub."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

from problems.data.catalogue import Copy
from problems.errors import UnavailableError

LIBSVM_URL = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets"
OPENML_URL = "https://www.openml.org/api/v1/xml"
GITHUB_URL = "https://raw.githubusercontent.com"
RETRIES = 3
_UNREACHABLE = re.compile("NewConnectionError|NameResolutionError|ConnectTimeout")  # as requests words it
_SILENT_HOSTS: set[str] = set()  # those that took no connection, so that each further file does not wait


def _require_host(url: str) -> None:
    if (host := urlsplit(url).netloc) in _SILENT_HOSTS:
        raise UnavailableError(f"{host} does not answer")


def _failure(url: str, cause: str) -> UnavailableError:
    if _UNREACHABLE.search(cause):
        _SILENT_HOSTS.add(urlsplit(url).netloc)
    return UnavailableError(f"the download of {url} failed ({' '.join(cause.split())})")


def _get(url: str, sha256: str | None = None) -> bytes:
    import pooch  # with requests, which only a download needs

    from problems.data.session import Session

    def save(url: str, file: str, _: object) -> None:
        with Session() as session:
            Path(file).write_bytes(session.get(url).content)

    _require_host(url)
    pooch.get_logger().setLevel("WARNING")
    with tempfile.TemporaryDirectory() as folder:
        files = pooch.create(folder, "", registry={"file": sha256}, urls={"file": url}, retry_if_failed=RETRIES)
        try:
            return Path(files.fetch("file", downloader=save)).read_bytes()
        except (OSError, ValueError, UnavailableError) as error:
            raise _failure(url, str(error).partition(". Deleted")[0]) from None


def from_libsvm(path: str) -> bytes:
    return _get(f"{os.environ.get('SPLITBENCH_LIBSVM_URL', LIBSVM_URL)}/{path}")


def from_github(copy: Copy) -> bytes:
    server = os.environ.get("SPLITBENCH_GITHUB_URL", GITHUB_URL)
    return _get(f"{server}/{copy.repository}/{copy.commit}/{copy.path}", copy.sha256)


def from_openml(identifier: int) -> bytes:
    """Return an OpenML data set as text. The `openml` package fetches it, in a process and a cache of its own."""
    server = os.environ.get("SPLITBENCH_OPENML_URL", OPENML_URL)
    _require_host(server)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "data")
        # The Parquet files lie on another host, and their frames would hash differently.
        private = {"OPENML_SKIP_PARQUET": "true", "OPENML_CACHE_DIR": folder, "XDG_CONFIG_HOME": folder}
        client = [sys.executable, "-m", "problems.data.openml_client"]
        command = [*client, server, str(identifier), str(1 + RETRIES), str(file)]
        done = subprocess.run(command, cwd=Path(__file__).parents[2], env=os.environ | private, capture_output=True)
        if done.returncode:
            cause = done.stdout or done.stderr.strip().rpartition(b"\n")[2]
            raise _failure(f"{server}/data/{identifier}", cause.decode(errors="replace"))
        return file.read_bytes()
