"""Time and memory of Monte Carlo studies on two cores, and what the second core gains.

Each figure comes from a fresh process, and includes starting the workers.
"""

import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks._measuring import verdict
from lifetest_core.examples.study_presets import STUDY_PRESETS
from lifetest_core.studies.result import study_of
from lifetest_core.studies.running import Ledger, run
from lifetest_core.studies.spec import DRAWS, Spec
from lifetest_core.studies.workers import WORKER_ENVIRONMENT

ROOT = Path(__file__).resolve().parents[1]
D_SECONDS, A_SECONDS, EFFECTIVE_DRAWS, GAIN, MEGABYTES = 60, 20, 1_000, 1.7, 500


def spec_of(name: str) -> Spec:
    if name == "a":  # 40 + 40 units, of which at least 32 + 32 fail
        spec = STUDY_PRESETS["system_a"].spec()
        return replace(spec.only([28]), methods=["wald", "mcmc"], draws=DRAWS)
    spec = STUDY_PRESETS["system_d"].spec()
    if name == "d":  # 70 + 70 units, of which 49 + 49 fail
        return spec.only([18])
    return replace(spec, cells=spec.cells[:1], methods=["wald"], replicates=int(name))


def measure(name: str, workers: int) -> dict[str, Any]:
    import psutil

    ledger, me, peaks = Ledger(spec_of(name)), psutil.Process(), [0.0]

    def weigh() -> None:
        if time.monotonic() > peaks[0]:
            peaks[0] = time.monotonic() + 0.2
            peaks.append(max(map(_peak_bytes, [me, *me.children()])))

    start = time.perf_counter()
    run(ledger, workers, then=weigh)
    seconds, study = time.perf_counter() - start, study_of(ledger)
    found = {"seconds": seconds, "megabytes": max(_peak_bytes(me), *peaks[1:]) / 1e6, "csv": study.to_csv()}
    return found | {"effective": study.table["least_effective"].min(), "failed": int(study.table["failed"].max())}


def _peak_bytes(process: Any) -> int:
    """Linux keeps the peak; elsewhere the present size has to do."""
    status = Path(f"/proc/{process.pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((1024 * int(line.split()[1]) for line in lines if "VmHWM" in line), process.memory_info().rss)


def in_fresh_process(name: str, workers: int) -> dict[str, Any]:
    # With the workers' own settings, so that one core and two differ in nothing else.
    command, environment = [sys.executable, "-m", __spec__.name, name, str(workers)], os.environ | WORKER_ENVIRONMENT
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment))


def main() -> None:
    d, alone, a = in_fresh_process("d", 2), in_fresh_process("d", 1), in_fresh_process("a", 2)
    met = d["seconds"] <= D_SECONDS
    print(f"System D, 1,000 x 1,000 bootstrap fits: {d['seconds']:.1f} s; target {D_SECONDS} s {verdict(met)}")
    met = a["seconds"] <= A_SECONDS and a["effective"] >= EFFECTIVE_DRAWS and not a["failed"]
    print(
        f"System A, {1000 - a['failed']:,} posteriors, the worst of {a['effective']:,.0f} effective draws: "
        f"{a['seconds']:.1f} s; target {A_SECONDS} s and {EFFECTIVE_DRAWS:,} draws {verdict(met)}"
    )
    gain, same = alone["seconds"] / d["seconds"], alone["csv"] == d["csv"]
    print(
        f"System D on one core: {alone['seconds']:.1f} s, so two are {gain:.2f} times as fast, with "
        f"{'the same' if same else 'A DIFFERENT'} table; target {GAIN} {verdict(gain >= GAIN and same)}"
    )
    runs = {"system D": d, "system A": a}
    runs |= {f"{count:,} Wald replicates": in_fresh_process(str(count), 2) for count in (10_000, 300_000)}
    for what, found in runs.items():
        size, met = found["megabytes"], found["megabytes"] < MEGABYTES
        print(f"Largest process, {what}: {size:.0f} MB; target {MEGABYTES} MB {verdict(met)}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(measure(sys.argv[1], int(sys.argv[2]))))
    else:
        main()
