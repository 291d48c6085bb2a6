"""The problems that are found when a case is resolved, in French."""

import pytest
from kit import always, candidate, case, plant

import epm
from epm.language import use_language


def in_french(tables):
    with use_language("fr"):
        return "\n".join(str(problem) for problem in epm.check(tables)).replace("\xa0", " ")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (case(10, plant("G", None)), "G a le statut « existant »"),
        (case(10, plant("G", 20), co2_caps=[always(5000)]), "du périmètre Système"),
        (case(10, plant("G", 20, capex=5)), "« Investissement » n'est pas utilisée"),
        (case(10, plant("G", 20)), "« Renouvelable » est vide. La valeur par défaut est utilisée : non."),
    ],
)
def test_the_words_in_a_sentence_are_translated(tables, words):
    assert words in in_french(tables)


def test_a_name_that_is_also_a_word_of_the_program_stays():
    tables = case(
        10,
        plant("G", 20, technology="Gas"),
        technologies=[{"technology": "Gas", "fuel": "Fuel", "heat_rate": 8.5}],
        fuels=[{"fuel": "Fuel", "price": 1}],
    )
    text = in_french(tables)
    assert "Gas donne Fuel." in text and "Gas donne 8,5." in text


def test_limits_have_the_same_keys_in_every_language():
    tables = case(
        10,
        plant("Old", 20),
        candidate("New", 20, annuity=1, life=20),
        retrofits=[{"plant": "New", "replaces": "Old"}],
        co2_budgets=[{"budget": 5}],
    )
    english = [total.key for total in epm.read(tables).totals]
    with use_language("fr"):
        assert [total.key for total in epm.read(tables).totals] == english
    assert len(english) == 3
