"""Users' files to LifeData, and back. Data passes through files/, values/, roles/ and layouts/, in that order."""

from lifetest_core.reading.layouts.templates import LAYOUTS
from lifetest_core.reading.questions import BadRows, Problem, Question
from lifetest_core.reading.reader import Preview, preview, read
from lifetest_core.reading.values.cell_patterns import spreadsheet_safe
from lifetest_core.reading.write_csv import to_csv

__all__ = ["LAYOUTS", "BadRows", "Preview", "Problem", "Question", "preview", "read", "spreadsheet_safe", "to_csv"]
