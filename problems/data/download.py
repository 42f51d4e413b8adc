"""Downloads from LIBSVM, OpenML and GitHub: verified, retried, and with a limit on each silence."""

import hashlib
import http.client
import os
import ssl
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit

import certifi

from problems.data.catalogue import Copy
from problems.errors import InputError, UnavailableError

LIBSVM_URL = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets"
OPENML_URL = "https://www.openml.org/api/v1/xml"
GITHUB_URL = "https://raw.githubusercontent.com"
RETRIED_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)  # besides the server's own errors
PAUSES = (1.0, 3.0, 9.0)  # seconds before each retry
UNREACHABLE = 3  # the exit status of the OpenML client if it could make no connection
_SILENT_HOSTS: set[str] = set()  # those that never answered a connection, so that each further file does not wait


class _TransientError(Exception):
    """A failure that may not recur, so that the download is tried again."""


def is_transient(status: int) -> bool:
    """Return whether a request that met this HTTP `status` is worth trying again."""
    return status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in RETRIED_STATUSES


def silence_seconds() -> float:
    """Return how long a download may be silent."""
    text = os.environ.get("SPLITBENCH_DOWNLOAD_SECONDS") or "30"
    if not text.replace(".", "", 1).isdecimal() or not float(text):
        raise InputError(f"SPLITBENCH_DOWNLOAD_SECONDS is {text!r}, which is not a positive number")
    return float(text)


def ssl_context() -> ssl.SSLContext:
    """Trust the system's certificates and certifi's, since some builds of Python have none of their own."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _once(url: str) -> bytes:
    limit = silence_seconds()
    host = urlsplit(url).netloc
    if host in _SILENT_HOSTS:
        raise UnavailableError(f"{host} does not answer")
    opener = urllib.request.build_opener(urllib.request.HTTPSHandler(context=ssl_context()))
    try:
        with opener.open(url, timeout=limit) as reply:
            content: bytes = reply.read()
    except urllib.error.HTTPError as error:
        error.close()
        if is_transient(error.code):
            raise _TransientError(f"HTTP status {error.code}") from None
        raise UnavailableError(f"the download of {url} failed (HTTP status {error.code})") from None
    except urllib.error.URLError as error:  # no connection was made: no network, no such host, or no trust
        if isinstance(error.reason, ConnectionResetError):
            raise _TransientError(str(error.reason)) from None
        if isinstance(error.reason, TimeoutError):
            _SILENT_HOSTS.add(host)
        raise UnavailableError(f"the download of {url} failed ({error.reason})") from None
    except TimeoutError:
        raise _TransientError(f"it was silent for SPLITBENCH_DOWNLOAD_SECONDS = {limit:g}") from None
    except http.client.IncompleteRead:
        raise _TransientError("it was cut short") from None
    except (OSError, http.client.HTTPException) as error:
        raise _TransientError(str(error) or type(error).__name__) from None
    return content


def _get(url: str, checksum: tuple[str, str] | None = None) -> bytes:
    """Download a file, with retries. `checksum` is the name of a hash and the value that the file must have."""
    if urlsplit(url).scheme not in ("http", "https"):
        raise UnavailableError(f"{url!r} is not a web address")
    for pause in (0.0, *PAUSES):
        time.sleep(pause)
        try:
            content = _once(url)
            if checksum and hashlib.new(checksum[0], content, usedforsecurity=False).hexdigest() != checksum[1]:
                raise _TransientError(f"its {checksum[0].upper()} checksum is not the expected one")
        except _TransientError as error:
            cause = str(error)
        else:
            return content
    raise UnavailableError(f"the download of {url} failed {1 + len(PAUSES)} times ({cause})")


def from_libsvm(path: str) -> bytes:
    return _get(f"{os.environ.get('SPLITBENCH_LIBSVM_URL', LIBSVM_URL)}/{path}")


def from_github(copy: Copy) -> bytes:
    server = os.environ.get("SPLITBENCH_GITHUB_URL", GITHUB_URL)
    return _get(f"{server}/{copy.repository}/{copy.commit}/{copy.path}", ("sha256", copy.sha256))


def from_openml(identifier: int) -> bytes:
    """Return an OpenML data set as text. The `openml` package fetches it, in a process and a cache of its own."""
    server = os.environ.get("SPLITBENCH_OPENML_URL", OPENML_URL)
    host = urlsplit(server).netloc
    if host in _SILENT_HOSTS:
        raise UnavailableError(f"{host} does not answer")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "data")
        # The Parquet files lie on another host, and their frames would hash differently.
        private = {"OPENML_SKIP_PARQUET": "true", "OPENML_CACHE_DIR": folder, "XDG_CONFIG_HOME": folder}
        client = [sys.executable, "-m", "problems.data.openml_client"]
        command = [*client, server, str(identifier), str(1 + len(PAUSES)), str(file)]
        done = subprocess.run(command, cwd=Path(__file__).parents[2], env=os.environ | private, capture_output=True)
        if done.returncode == UNREACHABLE:
            _SILENT_HOSTS.add(host)
        if done.returncode:
            cause = done.stdout or done.stderr.strip().rpartition(b"\n")[2]
            raise UnavailableError(
                f"the download from OpenML failed ({' '.join(cause.decode(errors='replace').split())})"
            )
        return file.read_bytes()
