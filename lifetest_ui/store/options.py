"""Where the store is, and how much it keeps for how long."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_data_path

from lifetest_core.input_limits import whole

# The command's flags set these, so they work with `streamlit run app.py` too.
FOLDER, DAYS, MEGABYTES = "LIFETEST_STORE", "LIFETEST_KEEP_DAYS", "LIFETEST_KEEP_MEGABYTES"
NOWHERE = "none"
USUAL_DAYS, USUAL_MEGABYTES = 180, 2_000
MOST_DAYS, MOST_MEGABYTES = 36_500, 1_000_000
_STUDIES_SHARE = 0.1


class Options(NamedTuple):
    folder: Path
    days: int = USUAL_DAYS
    megabytes: int = USUAL_MEGABYTES

    @property
    def seconds(self) -> int:
        return self.days * 24 * 3600

    @property
    def study_bytes(self) -> int:
        return int(self.megabytes * 10**6 * _STUDIES_SHARE)

    @property
    def analysis_bytes(self) -> int:
        return self.megabytes * 10**6 - self.study_bytes


def usual_folder() -> Path:
    return user_data_path("lifetest", appauthor=False)


def chosen(environment: Mapping[str, str] = os.environ) -> Options | None:
    """None if nothing is to be kept. Raises DataError for a bound that cannot be used."""

    def bound(name: str, usual: int, most: int) -> int:
        text = environment.get(name, "").strip() or str(usual)
        return whole(name, int(text) if text.isdecimal() else text, 1, most)

    folder = environment.get(FOLDER, "").strip()
    if folder.lower() == NOWHERE:
        return None
    path = Path(os.path.expanduser(folder)).absolute() if folder else usual_folder()
    return Options(path, bound(DAYS, USUAL_DAYS, MOST_DAYS), bound(MEGABYTES, USUAL_MEGABYTES, MOST_MEGABYTES))
