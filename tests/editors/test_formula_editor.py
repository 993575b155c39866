"""A formula on the page and on the command line."""

import argparse

import pytest
from page_support import Visitor
from streamlit.testing.v1 import AppTest

import lifetest_core as lt
from lifetest_ui.cli import formula_options


def formula_page():
    import streamlit as st

    from lifetest_ui.editors.formula import formula_input

    st.session_state["left"] = formula_input("formula", st.session_state.get("formula held"))
    st.session_state["formula held"] = st.session_state["left"] or st.session_state.get("formula held")


def test_picking_changing_and_mending_a_formula():
    visitor = Visitor(app=AppTest.from_function(formula_page, default_timeout=60).run())
    app = visitor.app
    assert app.session_state["left"] is None and not app.error
    visitor.set("Ready formula", "chen")
    assert app.session_state["left"] == lt.Formula.ready("chen")
    visitor.set("Formula", "lambda*(exp(t^beta) - 1")
    assert app.session_state["left"] is None and "position 24" in app.error[0].value
    assert app.code[0].value.index("\n") == len(app.code[0].value.splitlines()[1]) - 1
    visitor.set("Formula", "exp(a + b*ln(t))").set("Can be negative", ["a"]).set("Start of b", 2.0)
    assert app.session_state["left"] == lt.Formula(cumulative_hazard="exp(a + b*ln(t))", real=["a"], start={"b": 2})
    assert app.selectbox(key="formula.ready").value == "own"
    visitor.set("Ready formula", "dagum")
    assert app.session_state["left"] == lt.Formula.ready("dagum")
    app.session_state["formula held"] = other = lt.Formula("exp(-k*t)", start={"k": 3}, title="Mine")
    assert app.run().session_state["left"] == other


def formula_of(*words):
    formula_options.add_to(parser := argparse.ArgumentParser())
    return formula_options.formula_of(parser.parse_args(words))


def test_the_options():
    assert formula_of() is None
    assert formula_of("--formula", "chen") == lt.Formula.ready("chen")
    typed = formula_of("--formula", "H(t) = exp(a)*t", "--real", "a", "--search-from", "a=-2")
    assert typed == lt.Formula(cumulative_hazard="exp(a)*t", real=["a"], start={"a": -2})
    for words, reason in {
        ("--formula", "exp(-a*t)"): "must begin with",
        ("--formula", "R = exp(-a*t)", "--search-from", "a"): "--search-from needs",
        ("--real", "a"): "none is given",
    }.items():
        with pytest.raises(lt.DataError, match=reason):
            formula_of(*words)
