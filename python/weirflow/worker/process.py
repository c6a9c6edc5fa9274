"""Process mode: serves a session over standard input and output.

The worker writes ``READY`` once. After that each message, in either direction, is a little-endian
32-bit length and that many bytes.
"""

from __future__ import annotations

import contextlib
import faulthandler
import io
import json
import os
import select
import signal
import socket
import struct
import sys
import threading

from .modules import ModuleScope
from .serving import Served, open_session

READY = b"\0weirflow ready\0"

_LENGTH = struct.Struct("<I")
_SMALL_FRAME = 1 << 14
_SOCKET_BUFFER = 4 << 20
_PR_SET_PDEATHSIG = 1
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_KEPT_MEMORY = 32 << 20
_EXIT_GRACE_SECONDS = 2


def _move_aside() -> tuple[int, int]:
    """Takes the engine's two descriptors out of the reach of user code."""
    requests, answers = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=True)
    return requests, answers


def _enlarge(answers: int) -> None:
    """Lets a whole answer wait in the socket, so that work on the next batch starts at once."""
    with contextlib.suppress(OSError):  # A container's worker has a pipe instead.
        end = socket.socket(fileno=answers)
        try:
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BUFFER)
        finally:
            end.detach()


def _call_libc(name: str, *arguments: int) -> int | None:
    """The result of a function of Linux's C library, if there is such a function."""
    if not sys.platform.startswith("linux"):
        return None
    try:
        import ctypes

        return int(getattr(ctypes.CDLL(None), name)(*arguments))
    except (ImportError, OSError, AttributeError):
        return None


def _keep_freed_memory() -> None:
    """Left alone, glibc returns each large bundle's memory, and the next faults it in again."""
    _call_libc("mallopt", _M_MMAP_THRESHOLD, _KEPT_MEMORY // 2)
    _call_libc("mallopt", _M_TRIM_THRESHOLD, _KEPT_MEMORY)


def _exit_on_hang_up(answers: int) -> None:
    poll = select.poll()
    poll.register(answers, select.POLLHUP)
    poll.poll()
    os._exit(1)


def _die_with(host: int, answers: int) -> None:
    # Only the kernel can end a function that holds the GIL. It watches the parent, which is not
    # the host if a wrapper stands between the two, or if the host has died already.
    asked = _call_libc("prctl", _PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0) == 0
    if asked and os.getppid() == host:
        return
    if hasattr(select, "poll"):
        threading.Thread(target=_exit_on_hang_up, args=(answers,), daemon=True).start()


def _serve(session: Served, requests: int, answers: int) -> None:
    with open(requests, "rb", _SMALL_FRAME) as source, open(answers, "wb", _SMALL_FRAME) as sink:
        sink.write(READY)
        sink.flush()
        while len(header := source.read(_LENGTH.size)) == _LENGTH.size:
            (size,) = _LENGTH.unpack(header)
            frame = source.read(size)
            if len(frame) < size:
                return
            with memoryview(session.handle(memoryview(frame))) as answer:
                sink.write(_LENGTH.pack(answer.nbytes))
                sink.write(answer)
            sink.flush()


def main() -> None:
    """Serves until the engine closes standard input. The only argument is the options, as JSON."""
    options = json.loads(sys.argv.pop())
    requests, answers = _move_aside()
    faulthandler.enable()
    _die_with(options["host"], answers)
    _enlarge(answers)
    _keep_freed_memory()
    try:
        session = open_session(options["session"], ModuleScope(options["files"], options["cwd"]))
        _serve(session, requests, os.dup(answers))
        session.close()
    finally:
        # Python waits at exit for the threads that user code left running.
        deadline = threading.Timer(_EXIT_GRACE_SECONDS, os._exit, (1,))
        deadline.daemon = True
        deadline.start()
