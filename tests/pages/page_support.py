"""Runs pages without a browser. Every run fails the test if a page apologises or raises."""

import re
from pathlib import Path

from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.element_tree import Widget

from lifetest_core import examples
from lifetest_ui.drawing.frame import APOLOGY, PAGES
from lifetest_ui.drawing.show import SPLIT

ROOT = Path(__file__).resolve().parents[2]
AWKWARD_NAMES = ["=1+1", "<b>x</b>", "$a_b$", "50% & more", 'it\'s "q"']
_TEXT = ("title", "header", "subheader", "markdown", "caption", "info", "success", "warning", "error")


def unescaped(markdown):
    return re.sub(r"\\([^\w\s]|_)", r"\1", markdown.replace(SPLIT, ""))


class Visitor:
    """One visitor, who opens `page` with an Analysis or the example of that name. `app` is the AppTest.

    `browser` stands for the cookie, and `address` is what follows the page in the address.
    """

    def __init__(self, page="Data", analysis=None, app=None, browser=None, address=None):
        self.app = app or AppTest.from_file(str(ROOT / "app.py"), default_timeout=60)
        if browser is not None:
            self.app.session_state["browser"] = browser
        self.app.query_params.update(address or {})
        if analysis is not None:
            self.app.session_state["analysis"] = examples.load(analysis) if isinstance(analysis, str) else analysis
        self.run() if page == "Data" else self.go_to(page)

    @classmethod
    def of_script(cls, function):
        """A visitor to a page written in a test, as a function with its own imports and `frame.section()`."""
        return cls(app=AppTest.from_function(function, default_timeout=60))

    def run(self):
        self.app.run()
        assert len(self.app.exception) == 0, "The page raised: see the captured log."
        assert APOLOGY not in self.errors, "The page apologised: see the captured log."
        return self

    def go_to(self, page):
        self.app.switch_page(PAGES[page].script)
        return self.run()

    @property
    def inputs(self):
        return [node for node in [*self.app.main, *self.app.sidebar] if isinstance(node, Widget)]

    def widgets(self, name):
        """The widgets with this key or label."""
        return [node for node in self.inputs if name in (node.key, unescaped(node.label))]

    def widget(self, name, index=0):
        found = self.widgets(name)
        assert found, f"No {name!r} among {[node.label for node in self.inputs]}. Errors: {self.errors}"
        return found[index]

    def set(self, name, value, index=0):
        """`value` is the option itself, such as "weibull", and not its title."""
        self.widget(name, index).set_value(value)
        return self.run()

    def click(self, name):
        return self.set(name, True)

    @property
    def analysis(self):
        return self.app.session_state["analysis"]

    @property
    def errors(self):
        return [unescaped(error.value) for error in self.app.error]

    @property
    def warnings(self):
        return [unescaped(warning.value) for warning in self.app.warning]

    @property
    def tables(self):
        """Each table as a DataFrame. The cells of a short one are text, as shown."""
        short = [table.value.map(unescaped).rename(columns=unescaped) for table in self.app.table]
        return short + [table.value for table in self.app.dataframe]

    @property
    def text(self):
        """All the words of the page and the sidebar, with those of short tables."""
        words = [unescaped(element.value) for kind in _TEXT for element in getattr(self.app, kind)]
        return "\n".join(words + [table.to_string() for table in self.tables[: len(self.app.table)]])
