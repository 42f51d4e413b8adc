"""Downloads, against a server on loopback and never any other."""

import hashlib
import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from support import shared_file

from problems.data.sources import find_source
from problems.errors import UnavailableError

HEART = "".join(f"{i % 2} 1:{i} 13:1\n" for i in range(270)).encode()
ARFF = b"@relation r\n@attribute y {a,b}\n@attribute x numeric\n@data\na,1\nb,2\na,3\n"
DESCRIPTION = """<oml:data_set_description xmlns:oml="http://openml.org/openml">
<oml:id>7</oml:id><oml:name>r</oml:name><oml:version>1</oml:version><oml:description>d</oml:description>
<oml:format>ARFF</oml:format><oml:url>{}/file.arff</oml:url><oml:default_target_attribute>y</oml:default_target_attribute>
<oml:md5_checksum>{}</oml:md5_checksum></oml:data_set_description>"""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, is_file = self.server, "/data/" not in self.path
        server.requests += 1
        body, fault = server.pages.get(self.path), server.fault if is_file or server.fault == "error" else None
        if fault == "stall":
            server.released.wait(60)
            return
        self.send_response(412 if fault == "error" else 200 if body else 404)
        body = body or b""
        if fault != "cut without length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: body.rindex(b"\n", 0, -5) + 1] if fault and fault.startswith("cut") and body else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.url = f"http://127.0.0.1:{server.server_port}"
    server.fault, server.requests, server.released = None, 0, threading.Event()
    description = DESCRIPTION.format(server.url, hashlib.md5(ARFF).hexdigest()).encode()
    server.pages = {
        "/binary/heart_scale": HEART,
        "/api/data/7": description,
        "/api/data/41973": description,
        "/file.arff": ARFF,
    }
    monkeypatch.setenv("SPLITBENCH_LIBSVM_URL", server.url)
    monkeypatch.setenv("SPLITBENCH_OPENML_URL", f"{server.url}/api")
    monkeypatch.setenv("SPLITBENCH_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
    yield server
    server.released.set()
    server.shutdown()
    server.server_close()


@pytest.fixture
def find(server, monkeypatch):
    def find(name):
        monkeypatch.delenv("SPLITBENCH_DATA", raising=False)
        return find_source(name, Path.cwd())

    return find


@pytest.mark.parametrize(
    ("name", "origin", "shape"), [("heart_scale", "LIBSVM", (270, 13)), ("openml:7", "OpenML 7", (3, 1))]
)
def test_success_then_the_cache_then_a_corrupt_cache(server, find, monkeypatch, tmp_path, name, origin, shape):
    source = find(name)
    assert (source.origin, source.read().features.shape) == (origin, shape)
    asked = server.requests
    monkeypatch.setenv("SPLITBENCH_OFFLINE", "1")
    assert find(name) == source
    (cached,) = (tmp_path / "cache").iterdir()
    cached.write_bytes(source.content[:-4])
    with pytest.raises(UnavailableError, match="SPLITBENCH_OFFLINE"):
        find(name)
    assert server.requests == asked
    monkeypatch.setenv("SPLITBENCH_OFFLINE", "0")
    assert find(name) == source
    assert cached.read_bytes() == source.content


@pytest.mark.parametrize("name", ["heart_scale", "openml:7"])
@pytest.mark.parametrize("fault", ["error", "stall", "cut", "cut without length"])
def test_a_failed_download_is_unavailable_and_caches_nothing(server, find, monkeypatch, tmp_path, name, fault):
    server.fault = fault
    monkeypatch.setenv("SPLITBENCH_DOWNLOAD_SECONDS", "2" if fault == "stall" else "60")
    with pytest.raises(UnavailableError, match="SPLITBENCH_DATA"):
        find(name)
    assert not list(tmp_path.glob("cache/*"))


@pytest.mark.parametrize("name", ["heart_scale", "semeion"])
def test_no_network(find, monkeypatch, name):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for variable in ("SPLITBENCH_LIBSVM_URL", "SPLITBENCH_OPENML_URL"):
            monkeypatch.setenv(variable, f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(UnavailableError, match=f"{name}.csv"):
            find(name)


def test_an_inferred_id_with_the_wrong_shape_is_refused(server, find):
    server.pages["/api/data/41973"] = server.pages["/api/data/7"].replace(b">7<", b">41973<")
    with pytest.raises(UnavailableError, match="319 × 256"):
        find("semeion")


def test_a_recorded_openml_reply(server, find):
    description = shared_file("61_description.xml").read_text()
    server.pages["/api/data/61"] = re.sub(r"url>https?://[^<]*", f"url>{server.url}/iris.arff", description).encode()
    server.pages["/iris.arff"] = shared_file("61_iris.arff").read_bytes()
    data = find("openml:61").read()
    assert data.features.shape == (150, 4)
    assert data.features[0].tolist() == [5.1, 3.5, 1.4, 0.2]
    assert len(set(data.labels)) == 3
