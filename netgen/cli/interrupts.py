"""Ctrl-C as a plain KeyboardInterrupt, whenever it comes.

Raised inside an import, it may be printed, swallowed or turned into an ImportError. Raised inside
a finalizer, it is printed and dropped. So there it waits until ordinary code runs again.
"""

import signal
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import NoReturn


def run_interruptibly(action: Callable[[], None]) -> None:
    """Run `action`. After a Ctrl-C, raise KeyboardInterrupt however it ends."""
    handler, hook = signal.getsignal(signal.SIGINT), sys.unraisablehook
    # A job in the background is started with Ctrl-C ignored, and stays so.
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        action()
        return
    is_interrupted = False

    def on_signal(_: int, frame: FrameType | None) -> None:
        nonlocal is_interrupted
        is_repeated, is_interrupted = is_interrupted, True
        if is_repeated or not (importer := _importer(frame)):
            raise KeyboardInterrupt
        _interrupt_on_return_to(importer)

    def on_unraisable(failure: "sys.UnraisableHookArgs") -> None:
        if failure.exc_type is KeyboardInterrupt:
            frame = sys._getframe(1)
            _interrupt_on_return_to(_importer(frame) or frame)
        elif not is_interrupted:  # an object left half made may fail in its finalizer
            hook(failure)

    try:
        sys.unraisablehook = on_unraisable
        signal.signal(signal.SIGINT, on_signal)
        action()
    finally:
        signal.signal(signal.SIGINT, handler)
        sys.unraisablehook = hook
        if is_interrupted:
            raise KeyboardInterrupt


def _importer(frame: FrameType | None) -> FrameType | None:
    """Return the frame that waits for the outermost import under way, if there is one."""
    found = None
    while frame and frame.f_code is not run_interruptibly.__code__:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            found = frame.f_back
        frame = frame.f_back
    return found


def _interrupt_on_return_to(frame: FrameType | None) -> None:
    def interrupt(*_: object) -> NoReturn:
        raise KeyboardInterrupt  # this also turns tracing off again

    while frame and frame.f_code is not run_interruptibly.__code__:
        frame.f_trace, frame = interrupt, frame.f_back
    sys.settrace(lambda *_: None)  # a frame's own trace function runs only while one is set here
