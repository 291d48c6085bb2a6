"""The formulation and the indexes of the papers say what the model's docstrings say, and leave nothing out."""

import re
from runpy import run_path
from types import SimpleNamespace

import pytest
from conftest import ROOT

from epm.case.constraints import VALID_INEQUALITY
from epm.case.costs import COMPONENTS
from epm.case.names import Bound, Constraint, Variable
from epm.results.catalogue import catalogue

OPERATORS = r"\\(?:sum|max|min|in|cap|forall|le|lt|ge|lesseqgtr|pm|cdot|q?quad)(?![a-z])|\\text\{.*?\}|\\mathbb N"
ACCENT = r"(?:\\(?:bar|underline|hat|tilde) ?)?"
SYMBOL = ACCENT + r"(?:\\mathrm\{\w+\}|\\mathcal \w|\\[A-Za-z]+|[A-Za-z])(?:\^(?:\{\w+\}|[\w+-]))?"


@pytest.fixture(scope="module")
def maker():
    return SimpleNamespace(**run_path(str(ROOT / "docs" / "make_formulation.py")))


def symbols(latex):
    return set(re.findall(SYMBOL, re.sub(OPERATORS, " ", latex)))


def maths(entry):
    return [latex for item in entry.items for latex in re.findall(r"\$+([^$]+)\$+", item)]


def defined(entry):
    """A definition defines its symbol, and not that symbol's indices."""
    return set().union(*(symbols(symbol.partition("_")[0]) for symbol, _ in entry.definitions)) if entry else set()


def test_the_pages_are_up_to_date(maker):
    stale = [path.name for path, text in maker.pages().items() if path.read_text("utf-8") != text]
    assert stale == [], "Run python docs/make_formulation.py"


def test_every_constraint_has_a_sentence_an_equation_and_a_result_table(maker):
    assert len(maker.constraints()) > 100
    page = maker.formulation()
    for name, entry in maker.constraints().items():
        assert re.fullmatch(r"[A-Z].*\.", entry.items[0]), name
        assert any(item.startswith("$$") for item in entry.items), name
        assert (entry.results or name == VALID_INEQUALITY) and set(entry.results) <= set(catalogue()), name
        assert page.count(f"### `{name}`") == 1, name


def test_every_constraint_has_a_test_that_fails_without_it(maker):
    exempt = {VALID_INEQUALITY, *Bound.declared()}
    assert [name for name in maker.constraints() if name not in exempt and not maker.binds_tests(name)] == []


def test_every_declared_constraint_is_documented_and_stated(maker):
    assert [name for name in Constraint.declared() if name not in maker.constraints()] == []
    only_declared = [name for name, entry in maker.constraints().items() if not entry.is_stated]
    assert set(only_declared) <= set(Bound.declared())


def test_every_declared_variable_is_used():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "epm").rglob("*.py"))
    for constant in re.findall(r"(?m)^(\w+) = (?:Variable|Link)\(", source):
        assert re.search(rf"[( ](?:variables\.)?{constant}[,)]", source), constant


def test_every_cost_component_has_its_term(maker):
    assert sorted(maker.costs()) == sorted(COMPONENTS)


def test_every_symbol_is_defined(maker):
    shared = defined(maker.topics()["variables"].about)
    shared = shared.union(*(symbols(variable.symbol.partition("_")[0]) for variable in Variable.declared()))
    unknown = {}
    for topic in maker.topics().values():
        for entry in filter(None, (topic.about, *topic.costs, *topic.constraints.values())):
            if missing := symbols(" ".join(maths(entry))) - shared - defined(topic.about) - defined(entry):
                unknown[entry.name] = missing
    assert unknown == {}


def test_markdown_leaves_the_maths_alone(maker):
    for latex in re.findall(r"\$+([^$]+)\$+", maker.formulation()):
        assert not re.search(r"[|*<`]|\\\W|\W_\S|\n[-+] ", latex) and latex.count("{") == latex.count("}"), latex


def test_the_docstrings_cite_every_equation_of_the_epm_paper(maker):
    entries = [maker.topics()["model"].about, *maker.costs().values(), *maker.constraints().values()]
    assert {int(number) for entry in entries for number in entry.cites("EPM")} == set(range(1, 87))
