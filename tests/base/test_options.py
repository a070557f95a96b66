"""The table of options agrees with the functions, the commands and the code behind each choice."""

import inspect

import pytest
from promises import surface

import epimend as em
from epimend.base import options
from epimend.base.arguments import INPUTS, checked
from epimend.base.option_kinds import flag_of
from epimend.io.shapes.both_ends import COMBINATIONS
from epimend.io.shapes.choosing import AUTO, SHAPES
from epimend.studies.registry import QUESTIONS
from epimend.surrogates.paper.methods import PAPER_METHODS
from epimend.surrogates.resampling import SCHEMES

WITH_COMMANDS = [*QUESTIONS, "reconstruct", "resample", "shuffle"]
EVERY_OPTION = [
    *((name, "") for name in options.SHARED),
    *((name, owner) for owner, own in options.OWN.items() for name in own),
]


def keywords(name):
    found = inspect.signature(getattr(em, name)).parameters.items()
    return {key: x for key, x in found if key not in (*INPUTS, "source", "running")}


@pytest.mark.parametrize("function", [*WITH_COMMANDS, "read_contacts", "Model"])
def test_every_keyword_is_in_the_table_with_its_default(function):
    for name, keyword in keywords(function).items():
        assert keyword.default == options.option(name, function).default, name
        assert f"\n    {name}: " in getattr(em, function).__doc__


@pytest.mark.parametrize("function", WITH_COMMANDS)
def test_every_keyword_has_its_flag(function):
    wanted = {flag_of(x) for x in keywords(function) if options.option(x, function).kind.read}
    assert wanted <= set(surface.flags()[f"epimend {function}"])


@pytest.mark.parametrize("question", QUESTIONS)
def test_no_flag_of_a_question_is_dropped_on_the_way_to_its_function(question):
    passed_on = {*keywords(question), *INPUTS, *keywords("Model"), "disease", "templates", "engine"}
    passed_on |= {*options.LIKE, "population"}  # They make the site, in place of contacts.
    takes = QUESTIONS[question].takes.replace("contacts?", "").replace("contacts", "")
    assert set(options.options_of(question, takes)) <= passed_on


def test_the_groups_for_reading_and_the_disease_are_those_keywords():
    assert set(options.READING) == set(keywords("read_contacts"))
    disease = {*options.DISEASE, *options.TERM, "date_order"} - {"disease", "model"}
    assert disease == set(keywords("Model"))


@pytest.mark.parametrize(
    ("name", "owner", "known"),
    [
        ("method", "", {"standin", *PAPER_METHODS}),
        ("by", "", SCHEMES),
        ("shape", "", {AUTO, *SHAPES}),
        ("combine", "", COMBINATIONS),
    ],
)
def test_the_choices_are_those_that_the_code_has(name, owner, known):
    assert set(options.option(name, owner).kind.choices) == set(known)


def test_every_example_is_a_valid_value():
    for name, owner in EVERY_OPTION:
        if example := (found := options.option(name, owner)).example:
            assert checked(name, found.kind.read(example), owner) is not None
