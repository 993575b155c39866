"""Reports with few resamples and draws, each made once."""

import warnings
from functools import cache
from html.parser import HTMLParser

from results_support import quick

from lifetest_core.exports.report_contents import document_of, offered_sections
from lifetest_core.results.shared_results import Work
from lifetest_ui.visitor.remembering import remembering


class Parsed(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.words, self.scripts = [], [], []
        self.feed(source)
        self.text = " ".join(self.words)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        (self.scripts if self.cdata_elem == "script" else self.words).append(text)


def cheap(name):
    return quick(name).updated(replicates=39, draws=1000)


def report_of(analysis, sections=None):
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the report has them in its own words
        return document_of(Work(analysis, remembering()), sections)


def sections_for(name):
    """The slowest are tried only where they are cheap."""
    slow = () if name == "generator_fans" else ("Compare",) if name == "system_e" else ("Compare", "Every method")
    return [section for section in offered_sections(Work(cheap(name))) if section not in slow]


@cache
def full_report(name):
    return report_of(cheap(name), sections_for(name))
