"""The analyses that are kept for this browser."""

from lifetest_ui.drawing import frame, show
from lifetest_ui.visitor import notices, recent

with frame.page("Recent"):
    recent.show_list()
    show.caption(notices.in_full())
