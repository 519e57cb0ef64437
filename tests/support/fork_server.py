"""Runs each command in a fork of a process that has already imported the package.

Starting Python and importing take far longer than most commands of the tests do.
"""

import atexit
import gc
import importlib
import os
import pkgutil
import runpy
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection

# The command line must work without these, and without the rdflib that they import.
_NOT_PRELOADED = ("asp_quads.__main__", "asp_quads.api")


class ForkServer:
    """Runs one command at a time."""

    def __init__(self):
        self._socket, theirs = socket.socketpair()
        self._channel = Connection(os.dup(self._socket.fileno()))
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(theirs.fileno())],
                cwd=os.path.join(os.path.dirname(__file__), "..", ".."),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
            )
        atexit.register(self._close)

    def run(self, words, cwd, input, settings, timeout):
        """As `subprocess.run` of the command would, with text in three pipes."""
        (stdin, feed), (out, stdout), (err, stderr) = os.pipe(), os.pipe(), os.pipe()
        socket.send_fds(self._socket, [b"."], [stdin, stdout, stderr])
        for end in (stdin, stdout, stderr):
            os.close(end)
        self._channel.send((words, os.path.abspath(cwd or "."), dict(os.environ), settings))
        pid = self._channel.recv()
        with ThreadPoolExecutor(3) as threads:
            threads.submit(_write, feed, input)
            texts = threads.map(_read, (out, err))
            try:
                if not self._channel.poll(timeout):
                    raise subprocess.TimeoutExpired(words, timeout)
            except BaseException:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
                raise
            finally:
                status = self._channel.recv()
            return subprocess.CompletedProcess(words, status, *texts)

    def _close(self):
        self._process.kill()
        self._process.communicate()
        self._channel.close()
        self._socket.close()


def _write(descriptor, text):
    with suppress(BrokenPipeError), open(descriptor, "w", encoding="utf-8") as pipe:
        pipe.write(text)


def _read(descriptor):
    with open(descriptor, encoding="utf-8") as pipe:
        return pipe.read()


def _preload():
    import asp_quads

    for module in pkgutil.walk_packages(asp_quads.__path__, "asp_quads."):
        if not module.name.startswith(_NOT_PRELOADED):
            importlib.import_module(module.name)
    gc.freeze()


def _serve(descriptor):
    """Returns only in a fork, with its request and its standard streams."""
    with socket.socket(fileno=descriptor) as door, Connection(os.dup(descriptor)) as channel:
        while streams := socket.recv_fds(door, 1, 3)[1]:
            request = channel.recv()
            if not (pid := os.fork()):
                return *request, streams
            for stream in streams:
                os.close(stream)
            channel.send(pid)
            channel.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    sys.exit()


def _become_command(words, folder, environment, settings, streams):
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for (module, name), value in settings.items():
        setattr(sys.modules[module], name, value)
    sys.argv[1:] = words
    runpy.run_module("asp_quads", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _preload()
    _become_command(*_serve(int(sys.argv[1])))
