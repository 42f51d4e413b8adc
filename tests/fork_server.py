"""Starts workers for the tests. It has made a worker's imports once, and forks a fresh copy of itself for each."""

import importlib
import os
import pickle
import signal
import socket
import subprocess
import sys
from multiprocessing.connection import Connection, Pipe


class Forked:
    """Stands in for the `Popen` of a worker."""

    def __init__(self, server, environment, descriptors):
        self._news, theirs = Pipe()
        with theirs:
            socket.send_fds(server, [pickle.dumps((environment, os.getcwd()))], [theirs.fileno(), 1, 2, *descriptors])
        self.pid = self._news.recv()
        self.returncode = None

    def poll(self, seconds=0):
        if self.returncode is None and self._news.poll(seconds):
            self.returncode = self._news.recv()
        return self.returncode

    def wait(self, seconds=None):
        if self.poll(seconds) is None:
            raise subprocess.TimeoutExpired("worker", seconds)
        return self.returncode


class Server:
    """Stands in for the module `subprocess`. It ends when the tests do."""

    DEVNULL = subprocess.DEVNULL

    def __init__(self):
        self._sockets = {}
        self._processes = []

    def Popen(self, command, env, pass_fds, **options):
        # These variables act while Python starts, or while the imports are made.
        settings = frozenset(item for item in env.items() if item[0].startswith(("PYTHON", "NUMBA")))
        if settings not in self._sockets:
            self._sockets[settings], theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
            with theirs:
                self._processes.append(subprocess.Popen([sys.executable, "-P", __file__], stdin=theirs, env=env))
        return Forked(self._sockets[settings], env, pass_fds)

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()


def work(request, news, output, errors, *descriptors):
    environment, folder = pickle.loads(request)
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for target, source in enumerate([os.open(os.devnull, os.O_RDONLY), output, errors]):
        os.dup2(source, target)
    with Connection(news) as connection:
        connection.send(os.getpid())
    worker.serve(*descriptors)


def tell_its_end(request, news, *descriptors):
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if not (child := os.fork()):
        return work(request, news, *descriptors)
    for descriptor in descriptors:
        os.close(descriptor)
    Connection(news).send(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    os._exit(0)


if __name__ == "__main__":
    from numba.core.registry import cpu_target

    import problems
    from benchmarks.running import environment, execute, journal, worker  # noqa: F401
    from benchmarks.study.fingerprints import library_fingerprint

    for module in problems.MODULES.values():
        importlib.import_module(module)
    library_fingerprint()  # which parses our source
    cpu_target.target_context.refresh()  # as the first call of any kernel would
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    requests = socket.socket(fileno=os.dup(0))
    while (message := socket.recv_fds(requests, 2**20, 10))[0]:
        if not os.fork():
            requests.close()
            sys.exit(tell_its_end(message[0], *message[1]))
        for descriptor in message[1]:
            os.close(descriptor)
