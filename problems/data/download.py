"""Downloads from LIBSVM and OpenML, each with a bounded wait."""

import http.client
import os
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from problems.errors import UnavailableError

LIBSVM_URL = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets"
OPENML_URL = "https://www.openml.org/api/v1/xml"
SILENCE_SECONDS = 8.0


def _time_limit() -> float:
    return float(os.environ.get("SPLITBENCH_DOWNLOAD_SECONDS", "120"))


def _get(url: str) -> bytes:
    deadline, parts = time.monotonic() + _time_limit(), []
    try:
        with urllib.request.urlopen(url, timeout=min(SILENCE_SECONDS, _time_limit())) as reply:
            while part := reply.read1(1 << 20):
                parts.append(part)
                if time.monotonic() > deadline:
                    raise TimeoutError("it took longer than SPLITBENCH_DOWNLOAD_SECONDS")
            if reply.length:
                raise UnavailableError(f"the download of {url} was cut short by {reply.length} bytes")
    except (OSError, http.client.HTTPException) as error:
        raise UnavailableError(f"the download of {url} failed ({error})") from None
    return b"".join(parts)


def from_libsvm(path: str) -> bytes:
    return _get(f"{os.environ.get('SPLITBENCH_LIBSVM_URL', LIBSVM_URL)}/{path}")


def from_openml(identifier: int) -> bytes:
    """The set as CSV, with its label last.

    The openml package has no timeouts, retries slowly when offline, and deletes its cache after a failure. So a
    plain request goes first, and the package runs in a process of its own, on a cache of its own.
    """
    server = os.environ.get("SPLITBENCH_OPENML_URL", OPENML_URL)
    _get(f"{server}/data/{identifier}")
    with tempfile.TemporaryDirectory() as folder:
        private = {"OPENML_SKIP_PARQUET": "true", "OPENML_CACHE_DIR": folder, "XDG_CONFIG_HOME": folder}
        command = [sys.executable, "-P", "-m", __name__, server, str(identifier), f"{folder}/data.csv"]
        try:
            done = subprocess.run(command, env=os.environ | private, capture_output=True, timeout=_time_limit())
        except subprocess.TimeoutExpired:
            raise UnavailableError("the download from OpenML took longer than SPLITBENCH_DOWNLOAD_SECONDS") from None
        if done.returncode:
            cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise UnavailableError(f"the download from OpenML failed ({cause})")
        return Path(folder, "data.csv").read_bytes()


def _save_from_openml(server: str, identifier: str, path: str) -> None:
    import openml

    openml.config.server = server
    openml.config.set_retry_policy("human", 1)
    dataset = openml.datasets.get_dataset(int(identifier), download_data=True)
    frame = dataset.get_data()[0]
    label = dataset.default_target_attribute or frame.columns[-1]
    frame[[*frame.columns.drop(label), label]].to_csv(path, index=False)


if __name__ == "__main__":
    _save_from_openml(*sys.argv[1:])
