"""Downloads from LIBSVM, OpenML and GitHub: verified, retried, and with a limit on each silence."""

import hashlib
import http.client
import os
import ssl
import time
import urllib.error
import urllib.request
from http import HTTPStatus
from urllib.parse import urlsplit
from xml.etree import ElementTree

import certifi

from problems.data.arff import arff_as_text
from problems.data.catalogue import Copy
from problems.data.text import decode
from problems.errors import InputError, UnavailableError

LIBSVM_URL = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets"
OPENML_URL = "https://www.openml.org/api/v1/xml"
GITHUB_URL = "https://raw.githubusercontent.com"
RETRIED_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)  # besides the server's own errors
PAUSES = (1.0, 3.0, 9.0)  # seconds before each retry
_SILENT_HOSTS: set[str] = set()  # those that never answered a connection, so that each further file does not wait


class _TransientError(Exception):
    """A failure that may not recur, so that the download is tried again."""


def _timeout() -> float:
    text = os.environ.get("SPLITBENCH_DOWNLOAD_SECONDS") or "30"
    if not text.replace(".", "", 1).isdecimal() or not float(text):
        raise InputError(f"SPLITBENCH_DOWNLOAD_SECONDS is {text!r}, which is not a positive number")
    return float(text)


def _ssl_context() -> ssl.SSLContext:
    """Trust the system's certificates and certifi's, since some builds of Python have none of their own."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _once(url: str) -> bytes:
    limit = _timeout()
    host = urlsplit(url).netloc
    if host in _SILENT_HOSTS:
        raise UnavailableError(f"{host} does not answer")
    opener = urllib.request.build_opener(urllib.request.HTTPSHandler(context=_ssl_context()))
    try:
        with opener.open(url, timeout=limit) as reply:
            content: bytes = reply.read()
    except urllib.error.HTTPError as error:
        error.close()
        if error.code >= HTTPStatus.INTERNAL_SERVER_ERROR or error.code in RETRIED_STATUSES:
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
    """Return an OpenML data set as text, without the columns that its description says to ignore."""
    reply = _get(f"{os.environ.get('SPLITBENCH_OPENML_URL', OPENML_URL)}/data/{identifier}")
    try:
        description = ElementTree.fromstring(reply)
    except ElementTree.ParseError:
        raise UnavailableError("OpenML's reply is not XML") from None
    url, md5, target = (
        description.findtext(f"{{*}}{key}") for key in ("url", "md5_checksum", "default_target_attribute")
    )
    if not url:
        raise UnavailableError(f"OpenML names no file for it ({description.findtext('{*}message') or 'no reason'})")
    ignored = [
        one.text or ""
        for key in ("ignore_attribute", "row_id_attribute")
        for one in description.iterfind(f"{{*}}{key}")
    ]
    content = _get(url.strip(), ("md5", md5.strip()) if md5 else None)
    return arff_as_text(decode(content, "its file"), target, ignored).encode()
