"""Fits and plots that a run has made already, from the very same arguments, are not made again.

Hundreds of tests start from the same few designs. Each distinct fit and plot is still made once by
netgen's own code. No simulation is reused, and a process that a test starts reuses nothing.
"""

import hashlib
import io
import os
import pickle
import threading
from dataclasses import fields, is_dataclass
from functools import wraps
from pathlib import Path


class _ByValue(pickle.Pickler):
    """Equal arguments give equal bytes, whatever they share or have cached."""

    def reducer_override(self, thing):
        if is_dataclass(thing) and not isinstance(thing, type):
            values = [getattr(thing, field.name) for field in fields(thing)]
            return tuple, ([type(thing), *values],)
        return NotImplemented


def reused(work):
    @wraps(work)
    def once(*arguments):
        name = f"{work.__name__}.{hashlib.sha256(pickle_by_value(arguments)).hexdigest()}"
        path = Path(os.environ["NETGEN_TEST_CACHE"], name)
        if path.exists():
            return pickle.loads(path.read_bytes())
        result = work(*arguments)
        staged = path.with_name(f"{name}.{os.getpid()}.{threading.get_ident()}")
        staged.write_bytes(pickle.dumps(result))
        staged.replace(path)
        return result

    return once


def pickle_by_value(thing):
    pickler = _ByValue(data := io.BytesIO())
    pickler.fast = True
    pickler.dump(thing)
    return data.getvalue()


def install():
    from netgen.report import page
    from netgen.synthesis import fitting

    fitting.polish = reused(fitting.polish)
    for name in ("curve_plot", "waveform_plot", "_drawing_plot"):
        setattr(page, name, reused(getattr(page, name)))
