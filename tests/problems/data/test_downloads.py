"""Downloads, against a server on loopback and never any other."""

import contextlib
import gzip
import hashlib
import re
import select
import socket
import ssl
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import certifi
import numpy as np
import pooch
import pytest
import trustme
from support import shared_file

from problems.data import catalogue, download
from problems.data.arff import arff_as_text
from problems.data.program_sources import MAROS_MESZAROS, NETLIB, find_program
from problems.data.sources import find_source
from problems.data.text import decompress
from problems.errors import UnavailableError

HEART = "".join(f"{i % 2} 1:{i} 13:1\n" for i in range(270)).encode()
ARFF = b"@relation r\n@attribute y {a,b}\n@attribute x numeric\n@data\na,1\nb,2\na,3\n"
DESCRIPTION = """<oml:data_set_description xmlns:oml="http://openml.org/openml">
<oml:id>7</oml:id><oml:name>r</oml:name><oml:version>1</oml:version><oml:description>d</oml:description>
<oml:format>ARFF</oml:format><oml:url>{}</oml:url><oml:default_target_attribute>y</oml:default_target_attribute>
<oml:md5_checksum>{}</oml:md5_checksum></oml:data_set_description>"""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        is_file = "/data/" not in self.path
        server.requests += 1
        body = server.pages.get(self.path)
        fault = server.fault if is_file or server.fault == "error" else None
        if fault == "stall":
            server.released.wait(60)
            return
        status = server.statuses.pop(0) if server.statuses else 412 if fault == "error" else 200 if body else 404
        status, refusal = status if isinstance(status, tuple) else (status, b"<html>\n</html>")
        server.agents.add(self.headers["User-Agent"].partition("/")[0])
        self.send_response(status)
        body = body if status == 200 else refusal
        if fault != "cut without length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if fault == "slow":
            for k in range(10):
                self.wfile.write(body[k * len(body) // 10 : (k + 1) * len(body) // 10])
                time.sleep(0.25)
        else:
            is_cut = fault and fault.startswith("cut") and status == 200
            self.wfile.write(body[: body.rindex(b"\n", 0, -5) + 1] if is_cut else body)

    def do_CONNECT(self):
        """Act as a proxy, for the other servers on loopback."""
        self.server.requests += 1
        with socket.create_connection(("127.0.0.1", int(self.path.rpartition(":")[2]))) as far:
            self.send_response(200)
            self.end_headers()
            other = {far: self.connection, self.connection: far}
            with contextlib.suppress(OSError):
                while data := (source := select.select(list(other), [], [])[0][0]).recv(2**16):
                    other[source].sendall(data)

    def log_message(self, *_):
        pass


def publish(server, identifier, arff):
    description = DESCRIPTION.format(f"{server.url}/{identifier}.arff", hashlib.md5(arff).hexdigest())
    server.pages |= {f"/api/data/{identifier}": description.encode(), f"/{identifier}.arff": arff}


@pytest.fixture
def serve(monkeypatch):
    """Starts a server, with TLS if it is given a certificate, and makes it every source."""
    servers = []

    def serve(certificate=None):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.url = f"{'https' if certificate else 'http'}://127.0.0.1:{server.server_port}"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            certificate.configure_cert(context)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.fault = None
        server.statuses = []
        server.requests = 0
        server.agents = set()
        server.released = threading.Event()
        server.pages = {"/binary/heart_scale": HEART}
        for identifier in (7, 41973):
            publish(server, identifier, ARFF)
        for source, path in (("LIBSVM", ""), ("OPENML", "/api"), ("GITHUB", "/github")):
            monkeypatch.setenv(f"SPLITBENCH_{source}_URL", server.url + path)
        monkeypatch.setenv("SPLITBENCH_OFFLINE", "0")
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        servers.append(server)
        return server

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "RETRIES", 1)
    monkeypatch.setattr(download, "_SILENT_HOSTS", set())
    monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=lambda _: None))
    yield serve
    for server in servers:
        server.released.set()
        server.shutdown()
        server.server_close()


@pytest.fixture
def server(serve):
    return serve()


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


@pytest.mark.parametrize("name", ["heart_scale", pytest.param("openml:7", marks=pytest.mark.slow)])
@pytest.mark.parametrize("fault", ["error", "stall", "cut", "cut without length"])
def test_a_failed_download_is_unavailable_and_caches_nothing(server, find, monkeypatch, tmp_path, name, fault):
    server.fault = fault
    monkeypatch.setenv("SPLITBENCH_DOWNLOAD_SECONDS", "0.3" if fault == "stall" else "60")
    with pytest.raises(UnavailableError, match="SPLITBENCH_DATA"):
        find(name)
    assert not list(tmp_path.glob("cache/*"))


@pytest.mark.parametrize("name", ["heart_scale", pytest.param("semeion", marks=pytest.mark.slow)])
def test_no_network(find, monkeypatch, name):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for variable in ("SPLITBENCH_LIBSVM_URL", "SPLITBENCH_OPENML_URL", "SPLITBENCH_GITHUB_URL"):
            monkeypatch.setenv(variable, f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(UnavailableError, match=f"{name}.csv"):
            find(name)


def test_an_inferred_id_with_the_wrong_shape_is_refused(server, find):
    with pytest.raises(UnavailableError, match="319 × 256"):
        find("semeion")


def test_a_recorded_openml_reply(server, find):
    description = shared_file("61_description.xml").read_text()
    server.pages["/api/data/61"] = re.sub(r"url>https?://[^<]*", f"url>{server.url}/iris.arff", description).encode()
    server.pages["/iris.arff"] = shared_file("61_iris.arff").read_bytes()
    source = find("openml:61")
    data = source.read()
    # The hash of the openml package's frame as pandas writes it, by which stored results know this set.
    assert source.sha256 == "5c38242d49a8df86dbcc795ea8f58282b7ca93f8723261578b0a53a49bd5ba9f"
    assert data.features.shape == (150, 4)
    assert data.features[0].tolist() == [5.1, 3.5, 1.4, 0.2]
    assert len(set(data.labels)) == 3


def test_a_passing_fault_is_retried_and_a_lasting_one_gives_its_status(server):
    server.statuses = [429]
    assert download.from_libsvm("binary/heart_scale") == HEART
    for statuses, cause, requests in (
        ([504, 504], "HTTP status 504", 2),
        ([], "HTTP status 404", 1),
    ):
        server.statuses = statuses
        server.requests = 0
        with pytest.raises(UnavailableError, match=cause):
            download.from_libsvm("absent")
        assert server.requests == requests


def refusal(code, message):
    fields = f"<oml:code>{code}</oml:code><oml:message>{message}</oml:message>"
    return 412, f'<oml:error xmlns:oml="http://openml.org/openml">{fields}</oml:error>'.encode()


@pytest.mark.parametrize(
    "status", [refusal(107, "Database connection error"), pytest.param(504, marks=pytest.mark.slow)]
)
def test_the_openml_package_tries_a_busy_server_again(server, find, status):
    server.statuses = [status]
    assert find("openml:7").content == b"x,y\n1,a\n2,b\n3,a\n"
    assert (server.requests, server.agents) == (3, {"openml-python"})
    assert "openml" not in sys.modules


def test_openmls_own_reason_is_shown(server, find):
    server.statuses = [refusal(111, "Unknown dataset")]
    with pytest.raises(UnavailableError, match="Unknown dataset"):
        find("openml:8")
    assert server.requests == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "values", "encoding", "expected"),
    [
        ("real", "0.10 1e-7 3", "utf-8", "0.1 1e-07 3.0"),
        ("numeric", "-1 300 2", "utf-8", "-1.0 300.0 2.0"),
        ("integer", "-1 300 2", "utf-8", "-1 300 2"),
        ("integer", "1 2.5 2", "utf-8", "1.0 2.5 2.0"),
        ("{TRUE,FALSE}", "TRUE FALSE TRUE", "utf-8", "True False True"),
        ("{true,false}", "true true true", "utf-8", "true true true"),
        ("{'é',ö}", "é 'ö' é", "utf-8", "é ö é"),
        ("{'é',ö}", "é 'ö' é", "cp1252", "é ö é"),
        ("date yyyy", "2001 2002 2003", "utf-8", "2001 2002 2003"),
    ],
)
def test_a_set_keeps_the_text_that_its_released_hash_is_of(server, kind, values, encoding, expected):
    rows = "".join(f"a,{value}\n" for value in values.split())
    publish(server, 9, f"@relation r\n@attribute y {{a,b}}\n@attribute x {kind}\n@data\n{rows}".encode(encoding))
    assert download.from_openml(9).decode() == "x,y\n" + "".join(f"{value},a\n" for value in expected.split())


@pytest.mark.slow
def test_a_set_as_wide_as_ovarian_loads_on_a_link_that_takes_longer_than_the_limit(server, find, monkeypatch):
    values = np.random.default_rng(0).random((253, 15154)).round(6)
    header = "".join(f"@attribute 'm/z {j}' real\n" for j in range(15154)) + "@attribute y {Cancer,Normal}\n@data\n"
    rows = (f"{','.join(map(str, row))},{('Cancer', 'Normal')[i % 2]}\n" for i, row in enumerate(values.tolist()))
    publish(server, 45098, (header + "".join(rows)).encode())
    server.fault = "slow"
    monkeypatch.setenv("SPLITBENCH_DOWNLOAD_SECONDS", "2")
    assert np.array_equal(find("Ovarian").read().features, values)


def test_a_sparse_set_with_a_nominal_label(server, find):
    header = (
        b"@relation r\n@attribute u numeric\n@attribute y {'no, never',yes}\n@attribute v real\n@attribute w real\n"
    )
    publish(server, 9, header + b"@data\n{0 1.5,1 yes}\n{2 -2}\n% a comment\n{1 'no, never'}\n{}\n")
    data = find("openml:9").read()
    assert data.features.toarray().tolist() == [[1.5, 0, 0], [0, -2, 0], [0, 0, 0], [0, 0, 0]]
    assert list(data.signs()) == [1, -1, -1, -1]


def test_quotes_missing_values_and_ignored_columns():
    header = "@ATTRIBUTE id NUMERIC\n@attribute \"a b\" real\n@attribute c {'x,1','it\\'s'}\n@DATA\n"
    text = arff_as_text(header + "1, 300, 'x,1'\n2,?,'it\\'s'\n", None, ["id"])
    assert text == 'a b,c\n300,"x,1"\n,it\'s\n'


@pytest.fixture
def authority(monkeypatch, tmp_path):
    """One that only certifi's store holds, on a Python with no certificates of its own."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "store.pem")
    monkeypatch.setattr(certifi, "where", lambda: str(tmp_path / "store.pem"))
    for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / "nothing"))
    return authority


def test_certifis_store_is_trusted_and_so_is_the_systems(serve, find, authority, monkeypatch, tmp_path):
    serve(authority.issue_cert("127.0.0.1"))
    assert find("heart_scale").origin == "LIBSVM"
    private = trustme.CA()
    private.cert_pem.write_to_path(tmp_path / "system.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "system.pem"))
    serve(private.issue_cert("127.0.0.1"))
    assert find("openml:7").origin == "OpenML 7"


@pytest.mark.parametrize("has_tls", [False, True])
def test_the_systems_store_is_trusted_behind_a_proxy(serve, find, authority, monkeypatch, tmp_path, has_tls):
    private = trustme.CA()
    private.cert_pem.write_to_path(tmp_path / "system.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "system.pem"))
    proxy = serve(private.issue_cert("127.0.0.1") if has_tls else None)
    serve(private.issue_cert("127.0.0.1"))
    for variable in ("no_proxy", "NO_PROXY", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("https_proxy", proxy.url)
    assert (find("heart_scale").origin, find("openml:7").origin) == ("LIBSVM", "OpenML 7")
    assert proxy.requests >= 2


@pytest.mark.parametrize("kind", ["numeric", "integer"])
@pytest.mark.parametrize("joined", ["id,note", '"id", "note"'])
def test_ignored_columns_may_be_joined_by_commas(serve, find, kind, joined):
    server = serve()
    header = f"@relation r\n@attribute id numeric\n@attribute note numeric\n@attribute x {kind}\n@attribute y {{a,b}}\n"
    publish(server, 7, f"{header}@data\n1,9,4,a\n2,8,5,b\n3,7,6,a\n".encode())
    ignored = f"<oml:ignore_attribute>{joined}</oml:ignore_attribute><oml:md5".encode()
    server.pages["/api/data/7"] = server.pages["/api/data/7"].replace(b"<oml:md5", ignored, 1)
    assert find("openml:7").content == b"x,y\n4,a\n5,b\n6,a\n"


def test_a_publisher_that_cannot_be_verified_gives_way_to_the_pinned_copy(serve, find, authority, monkeypatch):
    untrusted = serve(trustme.CA().issue_cert("127.0.0.1"))
    mirror = serve(authority.issue_cert("127.0.0.1"))
    monkeypatch.setenv("SPLITBENCH_LIBSVM_URL", untrusted.url)
    copy = catalogue.COPIES["heart_scale"]
    mirror.pages[f"/github/cjlin1/libsvm/{copy.commit}/heart_scale"] = HEART
    with pytest.raises(UnavailableError, match=r"CERTIFICATE_VERIFY_FAILED.*SHA256 hash .* does not match"):
        find("heart_scale")
    monkeypatch.setitem(catalogue.COPIES, "heart_scale", copy._replace(sha256=hashlib.sha256(HEART).hexdigest()))
    source = find("heart_scale")
    assert (source.origin, source.content, untrusted.requests) == ("copy in cjlin1/libsvm", HEART, 0)
    monkeypatch.setenv("SPLITBENCH_OFFLINE", "1")
    assert find("heart_scale") == source


@pytest.mark.parametrize("name", [name for name, entry in catalogue.PUBLISHED.items() if entry.libsvm_path])
def test_every_libsvm_set_has_a_copy_with_the_right_checksum(name):
    pinned = catalogue.COPIES[name].sha256
    assert hashlib.sha256(decompress(shared_file(f"{name}.xz").read_bytes(), name)).hexdigest() == pinned


def test_a_standard_program_is_downloaded_by_commit_and_checksum_and_then_cached(serve, monkeypatch):
    server = serve()
    content = gzip.compress(b"ROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n")
    monkeypatch.delenv("SPLITBENCH_DATA", raising=False)
    server.pages[f"/github/coin-or-tools/Data-Netlib/{NETLIB.commit}/afiro.mps.gz"] = content
    with pytest.raises(UnavailableError, match=r"SHA256 hash .* does not match"):
        find_program("afiro", Path.cwd(), NETLIB)
    pinned = NETLIB.members()["afiro"]._replace(sha256=hashlib.sha256(content).hexdigest())
    monkeypatch.setitem(NETLIB.members(), "afiro", pinned)
    source = find_program("afiro", Path.cwd(), NETLIB)
    monkeypatch.setenv("SPLITBENCH_OFFLINE", "1")
    assert find_program("afiro", Path.cwd(), NETLIB).content == source.content == content


@pytest.mark.parametrize("collection", [MAROS_MESZAROS, NETLIB])
def test_the_standard_programs_have_the_right_checksums(collection):
    folder = shared_file("afiro.mps.gz" if collection is NETLIB else "HS21.mat").parent
    for name, member in collection.members().items():
        content = (folder / Path(collection.path.format(name)).name).read_bytes()
        assert hashlib.sha256(content).hexdigest() == member.sha256
