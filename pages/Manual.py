"""The manual, which needs no connection."""

import streamlit as st

from lifetest_ui import manual
from lifetest_ui.drawing import frame
from lifetest_ui.editors import widgets

linked = st.query_params.get(manual.TOPIC)  # before the frame writes the address anew

with frame.page("Manual"):
    titles = manual.titles()
    first = linked if linked in titles else next(iter(titles))
    topic = widgets.select("Topic", "source.manual", first, "A page of the manual.", titles, follow=False, width=360)
    with st.container(width=900):
        st.markdown(manual.text_of(topic), anchors=False)
