"""Keeps analyses and studies on disk. Nothing here needs Streamlit: the widgets are in `lifetest_ui.visitor`."""
