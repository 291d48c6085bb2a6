"""The causes of shortfalls in French: the sentences are translated, and the labels that programs filter on are not."""

from kit import always, candidate, case, plant, solve

from epm.language import use_language


def shortfalls(code):
    plants = [plant("Old", 40), candidate("Late", 50, capex=1e5, life=20, start_year=2050)]
    with use_language(code):
        results = solve(case(100, plants=plants, planning_reserve=[always(0.2)]))
    return results["Shortfalls"], results.warnings


def test_only_the_sentences_of_shortfalls_change_with_the_language():
    (english, english_warnings), (french, french_warnings) = shortfalls("en"), shortfalls("fr")
    assert list(french["Shortfall"]) == ["Unserved energy", "Unmet planning reserve"]
    assert french.drop(columns="Cause").equals(english.drop(columns="Cause"))
    assert len(french_warnings) == len(english_warnings)
    assert all("Ces candidats ne peuvent pas" in cause and "Late" in cause for cause in french["Cause"])
    assert any("pour Système en" in warning for warning in french_warnings)
