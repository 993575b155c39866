"""Users' files to LifeData, and back."""

from lifetest_core.reading.layouts.templates import LAYOUTS
from lifetest_core.reading.previews import Preview, preview
from lifetest_core.reading.questions import BadRows, Problem, Question
from lifetest_core.reading.reader import read
from lifetest_core.reading.values.cell_patterns import spreadsheet_safe
from lifetest_core.reading.write_csv import to_csv

__all__ = ["LAYOUTS", "BadRows", "Preview", "Problem", "Question", "preview", "read", "spreadsheet_safe", "to_csv"]
