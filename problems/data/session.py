"""The web session of every download: our certificates, and a limit on each silence."""

import os
import ssl
from http import HTTPStatus
from typing import Any

import certifi
import requests

from problems.errors import InputError, UnavailableError

RETRIED_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)  # besides the server's own errors


def silence_seconds() -> float:
    """Return how long a download may be silent."""
    text = os.environ.get("SPLITBENCH_DOWNLOAD_SECONDS") or "30"
    if not text.replace(".", "", 1).isdecimal() or not float(text):
        raise InputError(f"SPLITBENCH_DOWNLOAD_SECONDS is {text!r}, which is not a positive number")
    return float(text)


def _trust() -> ssl.SSLContext:
    """Trust the system's certificates and certifi's, since some builds of Python have none of their own."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


class _Adapter(requests.adapters.HTTPAdapter):
    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        super().init_poolmanager(*arguments, **options, ssl_context=_trust())

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        own = {"proxy_ssl_context": _trust()} if proxy.startswith("https:") else {}
        return super().proxy_manager_for(proxy, **options, **own, ssl_context=_trust())


class Session(requests.Session):
    def __init__(self) -> None:
        super().__init__()
        self.mount("https://", _Adapter())

    def get(self, url: Any, *arguments: Any, **options: Any) -> requests.Response:
        """Return the reply. pooch and openml retry a ConnectionError, so a fault that may pass is raised as one."""
        limit = silence_seconds()
        try:
            reply = super().get(url, *arguments, **options, timeout=limit)
        except requests.ReadTimeout:
            raise requests.ConnectionError(f"it was silent for SPLITBENCH_DOWNLOAD_SECONDS = {limit:g}") from None
        status = reply.status_code
        if not reply.ok and b"oml:error" not in reply.content:  # the openml package reads its server's own refusals
            may_pass = status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in RETRIED_STATUSES
            raise (requests.ConnectionError if may_pass else UnavailableError)(f"HTTP status {status}")
        return reply
