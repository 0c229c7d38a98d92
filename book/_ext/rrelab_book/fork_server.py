"""Import the heavy libraries once, then fork a kernel for each request on standard input.

A request is a line of JSON, and the answer is the kernel's process id.
"""

import gc
import importlib
import json
import os
import signal
import sys
from typing import Any

# Never rrelab itself: each page imports it, and sees whatever that prints or raises.
LIBRARIES = (
    "ipykernel.kernelapp ipykernel.debugger pandas scipy.stats sympy joblib "
    "matplotlib.figure matplotlib.backends.backend_svg"
)


def serve() -> Any:
    """Return only in a child, with its request. The server ends when its input does."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that a kernel that has ended is gone
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, flush=True)
        else:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return json.loads(line)
    sys.exit()


def main() -> None:
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")  # as a kernel
    for name in LIBRARIES.split():
        importlib.import_module(name)
    # The collector would otherwise walk through all those modules, again and again.
    gc.freeze()
    gc.set_threshold(50_000)
    server, request = os.getpid(), serve()
    os.setsid()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    os.chdir(request["folder"])
    application = sys.modules["ipykernel.kernelapp"].IPKernelApp
    application.launch_instance(request["arguments"], parent_handle=server)


if __name__ == "__main__":
    main()
