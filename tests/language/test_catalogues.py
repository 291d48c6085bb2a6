"""Holds each catalogue to the source: it is complete, compiled, and keeps every blank."""

import ast
import io
import re
import runpy
from string import Formatter

import pytest
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from conftest import ROOT

from epm.language import FOLDER, LANGUAGES, number_text, prefer_language, tr, tr_plural, use_language

REMEDY = "Run python docs/make_translations.py, and translate what is new."


@pytest.fixture(scope="module", params=LANGUAGES[1:])
def catalogue(request):
    with (FOLDER / f"{request.param}.po").open("rb") as file:
        return read_po(file)


def messages(catalogue):
    return [message for message in catalogue if message.id]


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def blanks(text):
    return {tuple(field) for _, *field in Formatter().parse(text) if field[0] is not None}


def test_every_message_is_translated(catalogue):
    template = runpy.run_path(str(ROOT / "docs" / "make_translations.py"))["template"]()
    done = {(each.context, each.id) for each in messages(catalogue) if all(forms(each.string)) and not each.fuzzy}
    assert done == {(each.context, each.id) for each in messages(template)}, REMEDY


def test_the_compiled_catalogue_is_up_to_date(catalogue):
    compiled = io.BytesIO()
    write_mo(compiled, catalogue)
    assert compiled.getvalue() == (FOLDER / f"{catalogue.locale}.mo").read_bytes(), REMEDY


def test_a_translation_keeps_its_blanks(catalogue):
    for message in messages(catalogue):
        english, translated = forms(message.id), forms(message.string)
        assert blanks(translated[-1]) == blanks(english[-1]), message.id
        assert blanks(translated[0]) <= blanks(english[0]) | blanks(english[-1]), message.id


def test_the_source_fills_every_blank_and_translates_nothing_at_import():
    for path in (ROOT / "epm").rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Lambda)]
        bodies = (each.body if isinstance(each.body, list) else [each.body] for each in functions)
        deferred = {id(node) for body in bodies for statement in body for node in ast.walk(statement)}
        for node in ast.walk(tree):
            match node:
                case ast.Call(ast.Name("tr" | "tr_plural" | "tr_name" | "tr_context" as name), arguments, keywords):
                    where = f"{path.name}:{node.lineno}"
                    assert id(node) in deferred, where
                    assert not any(isinstance(each, ast.JoinedStr) for each in arguments), where
                    given = {each.arg for each in keywords} | ({"count"} if name == "tr_plural" else set())
                    texts = (each.value for each in arguments[:2] if isinstance(each, ast.Constant))
                    needed = {re.split(r"[.\[]", blank[0])[0] for text in texts for blank in blanks(str(text))}
                    assert None in given or needed <= given, where


def test_numbers_are_written_as_the_language_has_them_and_names_are_left_alone():
    message = "{name} has {power:,.1f} MW, or {share:.1%}, in {year}."
    blanks = {"name": "G1.5, {x}", "power": 1234.5, "share": 0.125, "year": 2030}
    assert tr(message, **blanks) == "G1.5, {x} has 1,234.5 MW, or 12.5%, in 2030."
    with use_language("fr"):
        assert tr(message, **blanks) == "G1.5, {x} has 1\xa0234,5 MW, or 12,5\xa0%, in 2030."
        assert tr_plural("{count:,} x", "{count:,} xs", 2000) == "2\xa0000 xs"


def test_the_language_asked_for_comes_before_that_of_a_case_and_ends_with_its_block():
    with use_language("en"):
        prefer_language("fr")
        assert number_text(0.5) == "0.5"
    with use_language(None):
        with use_language(None):
            prefer_language("fr")
        assert number_text(0.5) == "0,5"
    assert number_text(0.5) == "0.5"
