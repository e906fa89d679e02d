"""Check each example, and show how the tube's size follows its tolerance.

python benchmarks/examples.py
"""

from pathlib import Path

import netgen

CIRCUITS = Path(__file__).parents[1] / "circuits"


def main() -> None:
    print("| Example | Elements | Worst dB | Worst degrees | Share of a limit | Raw dB | Floored |")
    print("|---" * 7 + "|")
    for path in sorted(CIRCUITS.glob("*.toml")):
        result = netgen.check(path)
        worst = (
            max((check.worst_error for check in result.checks if check.unit == unit), default=None)
            for unit in ("dB", "deg")
        )
        cells = " | ".join("" if error is None else f"{error:.2g}" for error in worst)
        used = max(check.worst_error / check.tolerance for check in result.checks)
        sweeps = [check for check in result.checks if check.name.endswith(" magnitude")]
        raw = max(sweeps, key=lambda check: check.raw_error or check.worst_error)
        unfloored = f"{raw.raw_error or raw.worst_error:.3g} | {100 * raw.floored:.0f} %"
        print(f"| `{path.stem}` | {result.elements} | {cells} | {100 * used:.0f} % | {unfloored} |")
    tolerances = (5, 2, 0.5, 0.1, 0.02)
    sizes = (
        netgen.build(CIRCUITS / "ferrite_on_tube.toml", {"model.tolerance": percent / 100}).elements
        for percent in tolerances
    )
    print(f"\n| `model.tolerance` | {' | '.join(f'{percent} %' for percent in tolerances)} |")
    print("|---" * (len(tolerances) + 1) + "|")
    print(f"| Elements of `ferrite_on_tube` | {' | '.join(map(str, sizes))} |")


if __name__ == "__main__":
    main()
