"""Times the default run of this checkout against another's, in turns, in one guest.

Run it from the root of a checkout: `python -m benchmarks.checkout OTHER`. The nodes are those of
`benchmarks.peer`.
"""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from statistics import median

from benchmarks.guest import INSIDE, hand_in, measure
from benchmarks.peer import NODES, ours, reload_modules
from v4l2probe import shipped, vm


def default_run(checkout: str) -> dict[str, float]:
    reload_modules("vivid node_types=0x101", "vim2m")
    # `python -m` looks here first.
    os.chdir(checkout)
    return ours(NODES)


def main() -> None:
    if sys.argv[1:2] == [INSIDE]:
        count, *checkouts = sys.argv[2:]
        hand_in([[default_run(each) for each in checkouts] for _ in range(int(count))])
        return
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    checkouts = [args.other.resolve(), shipped.PACKAGE.parent]
    vm.byte_compile([root / name for root in checkouts for name in ("v4l2probe", "suites")])
    arguments = [str(args.rounds), *map(str, checkouts)]
    rounds = measure("benchmarks.checkout", "6.12", ["vivid", "vim2m"], arguments)
    other, this = (
        {key: median(run[key] for run in runs) for key in runs[0]}
        for runs in zip(*rounds, strict=True)
    )
    for root, figures in zip(checkouts, (other, this), strict=True):
        print(f"{root}:", ", ".join(f"{key} {value:.1f}" for key, value in figures.items()))
    print(f"medians of {len(rounds)}: {this['seconds'] / other['seconds']:.2f} of the other's time")


if __name__ == "__main__":
    main()
