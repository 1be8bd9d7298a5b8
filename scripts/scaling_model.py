#!/usr/bin/env python3
"""Models problem BA on many ranks, from one core's timings and a saturated snapshot."""

import argparse
import json
import math
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
BOX = 2.0
GHOSTS = 3
BYTES_PER_CELL = 32  # of the gas, and of what particles assign
SUBCYCLES = 12


def imbalance(snapshot: Path, side: int) -> float:
    """The particles on the busiest of side x side ranks, over the mean."""
    with h5py.File(snapshot, "r") as file:
        counts = np.histogram2d(file["particles/x"][:], file["particles/z"][:], bins=side,
                                range=[(-BOX / 2, BOX / 2)] * 2)[0]
    return float(counts.max() / counts.mean())


def block_costs(binary: Path, cells: int, block: int) -> tuple[float, float]:
    """Seconds per gas step that one block alone spends on its cells, and on its particles."""
    settings = [f"grid.cells=[{block},1,{block}]", f"grid.size={[BOX * block / cells] * 3}",
                f"numerics.subcycles={SUBCYCLES}", f"time.max_steps={int(1e8 / block**2) + 24}",
                "time.end=1e6", "output.snapshot_every=never", "output.series_every=1e6"]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([str(binary), str(ROOT / "params" / "BA.yaml"), "-o", folder, "--quiet",
                        *(f"--set={setting}" for setting in settings)], check=True)
        summary = json.loads(Path(folder, "summary.json").read_text())
    particles = sum(summary["phase_seconds"][name] for name in ("dust", "migration", "sorting"))
    return (summary["loop_seconds"] - particles) / summary["steps"], particles / summary["steps"]


def network_seconds(block: int, side: int, latency: float, bandwidth: float) -> float:
    """Per gas step, with no overlap. Each exchange sends two messages along x, then two along z."""
    if side == 1:
        return 0
    along_x, along_z = (GHOSTS * BYTES_PER_CELL * width for width in (block, block + 2 * GHOSTS))
    exchange = 2 * latency + 2 * (along_x + along_z) / bandwidth
    # One reduction, and two all-to-all calls along each axis for the particles that move.
    collectives = latency * (math.log2(side**2) + 4 * math.log2(side))
    return 3 * exchange + (3 * exchange + collectives) / SUBCYCLES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("snapshots", type=Path, nargs="+", help="late ones of params/BA.yaml")
    parser.add_argument("--cells", type=int, nargs="+", default=[512, 2048], help="along a side")
    parser.add_argument("--latency", type=float, default=2e-6, help="in seconds (default: 2e-6)")
    parser.add_argument("--bandwidth", type=float, default=1e9,
                        help="of one rank, in bytes per second (default: 1e9)")
    parser.add_argument("--binary", type=Path, default=ROOT / "build" / "streamsim")
    options = parser.parse_args()

    print("| grid | ranks | block | imbalance | network's share | speed-up | efficiency |")
    print("| --- " * 7 + "|")
    for cells in options.cells:
        alone = 0.0
        for side in (1, 2, 4, 8, 16, 32):
            block = cells // side
            busiest = float(np.mean([imbalance(path, side) for path in options.snapshots]))
            gas, particles = block_costs(options.binary, cells, block)
            network = network_seconds(block, side, options.latency, options.bandwidth)
            seconds = gas + busiest * particles + network
            alone = alone or seconds
            print(f"| {cells}² | {side**2} | {block}² | {busiest:.1f} | {network / seconds:.0%} "
                  f"| {alone / seconds:.0f} | {alone / seconds / side**2:.0%} |", flush=True)


if __name__ == "__main__":
    main()
