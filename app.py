"""The Data page, where the dashboard opens."""

import streamlit as st

from lifetest_ui.data_page import overview, plan_and_model, sources
from lifetest_ui.drawing import frame
from lifetest_ui.editors import widgets
from lifetest_ui.visitor import state

with frame.page("Data"):
    with st.container(border=True), frame.section():
        sources.choose()
    with st.container(), frame.section():
        plan_and_model.ask_about_stresses()
    # The overview is drawn last, so that it shows what the inputs under it have just changed.
    above = st.container()
    test, model = widgets.columns("data_setup", 2, 340, border=True)
    with test, frame.section():
        plan_and_model.declare_test()
    with model, frame.section():
        plan_and_model.set_up_model()
    with above, frame.section():
        overview.show_data()
    frame.link("Fit", "Next: fit the model")
    if state.current().source.shipments:
        frame.link("Warranty", "Or go straight to the forecast")
