"""Check many seeded designs in ngspice, and count the outcomes.

python benchmarks/soak.py [--count N] [--first SEED] [KIND ...]
"""

import argparse
import os
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from draws import DRAWS, draw, kind_of  # noqa: E402

import netgen  # noqa: E402


def attempt(kind: str, seed: int) -> tuple[str, str, float, float]:
    """Return the outcome, its reason, the largest share of a tolerance used, and the seconds."""
    start = time.perf_counter()
    try:
        design = ROOT / "circuits" / f"{kind_of(kind)}.toml"
        result = netgen.check(design, draw(kind, seed))
    except netgen.NetgenError as error:
        outcome = "refused" if isinstance(error, netgen.InputError) else "simulator failed"
        return outcome, str(error).partition(": ")[2], 0.0, time.perf_counter() - start
    failed = "; ".join(str(check) for check in result.checks if not check.passed)
    used = max(check.worst_error / check.tolerance for check in result.checks)
    return "disagrees" if failed else "agrees", failed, used, time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", default=list(DRAWS))
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    faults = 0
    print("| Kind | Agree | Refused | Failed | Largest share of a limit | Median, s | Longest, s |")
    print("|---" * 7 + "|")
    with ProcessPoolExecutor() as pool:
        for kind in options.kinds:
            rows = list(pool.map(attempt, [kind] * len(seeds), seeds))
            for seed, (outcome, reason, _, _) in zip(seeds, rows, strict=True):
                if outcome != "agrees":
                    print(f"  {kind} {seed} {outcome}: {reason}", file=sys.stderr)
            outcomes, _, used, seconds = zip(*rows, strict=True)
            faults += sum(outcome not in ("agrees", "refused") for outcome in outcomes)
            counts = Counter(outcomes)
            print(
                f"| `{kind}` | {counts['agrees']} | {counts['refused']} "
                f"| {len(rows) - counts['agrees'] - counts['refused']} | {100 * max(used):.0f} % "
                f"| {statistics.median(seconds):.1f} | {max(seconds):.0f} |",
                flush=True,
            )
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
