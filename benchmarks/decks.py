"""How the time and the memory of a deck's buckling analysis grow with its number of troughs, at default settings.

python benchmarks/decks.py [TROUGHS...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import tomli_w
from folded_series import deck
from measure import print_table
from versions import measured


def main(*counts: int) -> None:
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for troughs in counts:
            (path := Path(folder) / "deck.toml").write_text(tomli_w.dumps(deck(troughs)))
            figures.append(measured(Path(__file__).parents[1], "solve", path))
    rows = [
        (n, f"{seconds:.2f}", f"{size:.0f}", status) for n, (seconds, size, status) in zip(counts, figures, strict=True)
    ]
    exponents = np.polyfit(np.log(counts), np.log([each[:2] for each in figures]), 1)[0]
    rows.append(("fitted exponent", *(f"{each:.2f}" for each in exponents), ""))
    print_table("Decks", ("troughs", "CPU seconds", "peak MB", "status"), rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:] or (3, 5, 10, 20, 30)))
