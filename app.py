"""The Data page, where the dashboard opens."""

import streamlit as st

from lifetest_ui import frame, widgets
from lifetest_ui.data_page import overview, setup, sources

with frame.page("Data"):
    with st.container(border=True), frame.section():
        sources.choose()
    with st.container(), frame.section():
        setup.ask_about_stresses()
    # The overview is drawn last, so that it shows what the inputs under it have just changed.
    above = st.container()
    test, model = widgets.columns("data_setup", 2, 340, border=True)
    with test, frame.section():
        setup.declare_test()
    with model, frame.section():
        setup.set_up_model()
    with above, frame.section():
        overview.show_data()
    frame.link("Fit", "Next: fit the model")
