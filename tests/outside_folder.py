"""Where the outside data lies. It is not part of the project, so it may be absent."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[1]
_BESIDE = ROOT.parent / "shared" / "data"
DATA = Path(os.environ.get("NETGEN_DATA") or _BESIDE).resolve()
# A wrong NETGEN_DATA makes the tests fail, and not skip.
IS_ABSENT = not (os.environ.get("NETGEN_DATA") or _BESIDE.is_dir())
