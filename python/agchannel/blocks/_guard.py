# SPDX-License-Identifier: GPL-3.0-or-later
"""Running flowgraphs so that an error or Ctrl-C ends them."""

import functools
import threading
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from ..errors import InputError, log

WORK_DONE = -1


def guarded(work: Callable[..., int]) -> Callable[..., int]:
    """Wrap a Python block's `work` so that an exception ends the block and stays in its `error`.

    GNU Radio lets an exception kill the block's thread alone, and the flowgraph then hangs.
    """

    @functools.wraps(work)
    def wrapper(self: Any, *args: Any) -> int:
        try:
            return work(self, *args)
        except Exception as error:
            self.error = error
            if not getattr(self, "caller_reports", False):
                log.error(
                    "%s stopped: %s", self.name(), error, exc_info=not isinstance(error, InputError)
                )
            return WORK_DONE

    return wrapper


def run(
    top_block: gr.top_block, *watched: gr.basic_block, tick: Callable[[], None] = lambda: None
) -> None:
    """Run a flowgraph to its end, calling `tick` five times a second.

    Raises the `error` of any watched (`guarded`) block. Ctrl-C stops the flowgraph first.
    """
    for block in watched:
        block.caller_reports = True
    top_block.start()
    ended = threading.Event()

    def wait() -> None:
        top_block.wait()
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    try:
        while not ended.wait(0.2) and not any(getattr(b, "error", None) for b in watched):
            tick()
    finally:
        top_block.stop()
        ended.wait()
    for block in watched:
        if getattr(block, "error", None):
            raise block.error
