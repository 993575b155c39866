"""Time and memory to read, fit and analyse a large CSV file, and to refuse one that is over a limit.

Each figure comes from a fresh process, imports included.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import lifetest_core as lt
from benchmarks._measuring import life_data, print_time, timed, verdict, weibull_sample
from lifetest_core.exports.report_contents import SECTIONS

ROOT = Path(__file__).resolve().parents[1]
TARGET_SECONDS, TARGET_MEGABYTES, REFUSAL_SECONDS = 10, 1000, 2
SECTION_SECONDS = 5

# ru_maxrss would include the peak of the parent, which Linux carries over to a child.
PEAK_MEGABYTES = """
def peak_megabytes():
    import pathlib, re, resource
    status = pathlib.Path("/proc/self/status")
    if status.exists():
        return int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
"""
READ_AND_FIT = f"""{PEAK_MEGABYTES}
import sys, time
import lifetest_core as lt
start = time.perf_counter()
data = lt.read(sys.argv[1])
read = time.perf_counter()
fit = lt.fit(data, lt.Model("weibull"))
print(read - start, time.perf_counter() - read, peak_megabytes(), fit.estimates["shape"])
"""
SECTION = f"""{PEAK_MEGABYTES}
import sys, time
import lifetest_core as lt
from lifetest_core.analysis.analysis import Analysis
from lifetest_core.exports.report_contents import SECTIONS
from lifetest_core.results.shared_results import Work
work, seconds = Work(Analysis(lt.read(sys.argv[1]), lt.Model("weibull"))), []
start = time.process_time()
for part in SECTIONS[sys.argv[2]].PARTS:
    try:
        list(part(work))
    except (lt.DataError, lt.NoEstimateError) as error:
        print("  Refused:", error, file=sys.stderr)
    seconds.append(time.process_time() - start)
print(seconds[0], seconds[-1], peak_megabytes())
"""
REFUSE = """
import sys
import lifetest_core as lt
try:
    lt.read(sys.argv[1])
except lt.DataError as error:
    print(error)
else:
    sys.exit("The file was not refused.")
"""


def write_sample(path: Path, rows: int) -> None:
    """Weibull lives of shape 1.5, censored at random, with nearly every time different."""
    generator = np.random.default_rng(0)
    lives, stops = 1000 * generator.weibull(1.5, rows), generator.uniform(500, 3000, rows)
    statuses = np.where(lives <= stops, "failed", "censored").tolist()
    with path.open("w") as file:
        file.write("time,status\n")
        times = np.minimum(lives, stops).tolist()
        file.writelines(f"{life:.9g},{status}\n" for life, status in zip(times, statuses, strict=True))


def in_fresh_process(script: str, path: Path, *more: str) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", script, path, *more], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True
    )
    return time.perf_counter() - start, done.stdout.strip()


def sections(path: Path) -> None:
    """In processor time, from data that has been read. The first part of a section holds its answer."""
    for name in (name for name in SECTIONS if name != "Stress"):
        first, whole, megabytes = map(float, in_fresh_process(SECTION, path, name)[1].split())
        met = first <= SECTION_SECONDS and megabytes <= TARGET_MEGABYTES
        print(
            f"{name}: its answer in {first:.2f} s and all its views in {whole:.2f} s, peak {megabytes:.0f} MB; "
            f"target {SECTION_SECONDS} s and 1 GB {verdict(met)}"
        )


def main() -> None:
    sample = weibull_sample(100_000)
    seconds, table = timed(lt.compare, 5, lambda: life_data(*sample))
    print_time(f"Compare {len(table)} families on 100,000 distinct rows", seconds, 1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sample.csv"
        for rows in (100_000, 1_000_000):
            write_sample(path, rows)
            seconds, output = in_fresh_process(READ_AND_FIT, path)
            read, fit, megabytes, shape = map(float, output.split())
            met = seconds <= TARGET_SECONDS and megabytes <= TARGET_MEGABYTES
            print(
                f"{rows:>9,} rows: {seconds:.2f} s (read {read:.2f}, fit {fit:.2f}), peak {megabytes:.0f} MB, "
                f"shape {shape:.3f}; target {TARGET_SECONDS} s and 1 GB {verdict(met)}"
            )
        sections(path)
        for what, extra in (("1,000,001 rows", 1), ("2,000,000 rows", 999_999), ("over 100 MB", 8_000_000)):
            with path.open("a") as file:
                file.write("1000.5,failed\n" * extra)
            seconds, message = in_fresh_process(REFUSE, path)
            met = seconds <= REFUSAL_SECONDS
            print(f"{what}: refused in {seconds:.2f} s; target {REFUSAL_SECONDS} s {verdict(met)}. {message}")
