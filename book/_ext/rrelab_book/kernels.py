"""Run one notebook in a kernel of its own, from any thread and on any system."""

import asyncio
import atexit
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event

from jupyter_client.manager import KernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

# A socket's path may have 103 bytes on macOS. This leaves room for "/tmpXXXXXXXX/kernel-5".
LONGEST_SOCKET_PARENT = 80
POLL_SECONDS = 0.1


def run_notebook(
    notebook: NotebookNode,
    folder: Path,
    timeout: int,
    stop: Event | None = None,
    adopt: Callable[[KernelManager], None] | None = None,
) -> None:
    """Fill in the notebook's outputs. Setting ``stop`` ends the kernel, and this call raises.

    ``adopt`` may change how the kernel's manager starts it.
    """
    resources = {"metadata": {"path": str(folder)}}
    client = NotebookClient(notebook, timeout=timeout, resources=resources, record_timing=False)
    # Windows' default loop cannot watch the kernel's sockets, and pyzmq warns of that.
    with _sockets() as sockets, asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        client.km = client.create_kernel_manager()
        if sockets:
            # Kernels that start together can race for a TCP port, but not for a private file.
            client.km.transport, client.km.ip = "ipc", f"{sockets}/kernel"
        if adopt:
            adopt(client.km)
        try:
            runner.run(_run_until(stop or Event(), client))
        finally:
            # If a kernel dies as it starts, as Ctrl-C can make it, nbclient cleans up but leaves
            # this hook, which then ends the build with a traceback.
            atexit.unregister(client._cleanup_kernel)


async def _run_until(stop: Event, client: NotebookClient) -> None:
    # Only the cells are cancelled: a kernel abandoned as it starts or ends would be left running.
    async with client.async_setup_kernel():
        cells = asyncio.create_task(client.async_execute(cleanup_kc=False))
        while not cells.done():
            if stop.is_set():
                client.shutdown_kernel = "immediate"
                cells.cancel()
            await asyncio.wait([cells], timeout=POLL_SECONDS)
        await cells


@contextmanager
def _sockets() -> Iterator[str | None]:
    """Give a private folder that can hold sockets, or None if the system has no such place."""
    for parent in (tempfile.gettempdir(), "/tmp") if os.name == "posix" else ():
        if len(os.fsencode(parent)) <= LONGEST_SOCKET_PARENT and os.access(parent, os.W_OK):
            with tempfile.TemporaryDirectory(dir=parent) as folder:
                yield folder
            return
    yield None
