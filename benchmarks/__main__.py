"""Runs the benchmarks named as arguments, or all but the long ones. Each gets a fresh process."""

import os
import platform
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
LONG = {"cautions", "coverage", "forecast", "peaks", "validation"}


def main() -> None:
    known = sorted(path.stem for path in FOLDER.glob("[!_]*.py"))
    names = sys.argv[1:] or [name for name in known if name not in LONG]
    if unknown := [name for name in names if name not in known]:
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(known)}.")
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    broken = []
    for name in names:
        print(f"\n== {name} ==", flush=True)
        script = f"from benchmarks.{name} import main; main()"
        if subprocess.run([sys.executable, "-c", script], cwd=FOLDER.parent, check=False).returncode:
            broken.append(name)
    if broken:
        sys.exit(f"These did not finish: {', '.join(broken)}.")


if __name__ == "__main__":
    main()
