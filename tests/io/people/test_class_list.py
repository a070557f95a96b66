"""The list of a site's groups, as people write it."""

import pytest

import epimend as em

pytestmark = pytest.mark.filterwarnings("ignore::epimend.EpimendWarning")


@pytest.fixture
def read(tmp_path):
    def site(text, **options):
        (path := tmp_path / "classes.csv").write_text(text, "utf-8")
        return em.site_like("primary-school", roster=path, **options)

    return site


def sizes(site):
    return dict(zip(site.population.group_names, site.population.group_sizes(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "group,people\n1A,3\n1B,2\n",
        "Class;Pupils\n1A;3\n1B;2\nTotal;5\n",
        "Numbers on roll\n\nForm,Boys,Girls,Total\n1A,2,1,3\n1B,1,1,2\n,3,2,5\n",
        "Class,Teacher,No. of pupils,% of school\n1A,X,3,60%\n1B,Y,2,40%\nWhole school,,5,100%\n",
        "1A,3\n1B,2\n",
        "id,class\na,1A\nb,1A\nc,1B\nd,1A\ne,1B\n",
    ],
)
def test_it_reads_as_its_author_meant(read, text):
    assert sizes(read(text)) == {"1A": 3, "1B": 2}


def test_shares_of_the_school_need_its_size(read):
    text = "group,people\n1A,60%\n1B,40%\n"
    assert sizes(read(text, population=50)) == {"1A": 30, "1B": 20}
    with pytest.raises(em.InputError, match="population"):
        read(text)


def test_a_grade_named_only_in_its_first_row(read):
    site = read("Year,Class,Pupils\n1,A,3\n,B,2\n2,A,4\n")
    assert [*sizes(site).values()] == [3, 2, 4]
    assert site.like.grades == (0, 0, 1)


def test_a_total_that_does_not_add_up_is_pointed_out(read):
    site = read("group,people\n1A,30\n1B,20\nTotal,75\n")
    assert any("75" in x and "50" in x for x in site.provenance.warnings)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("vaccinated", ("0.9", "0.5")),
        ("vaccinated", ("90%", "50 %")),
        ("% vaccinated", ("90", "50")),
        ("number vaccinated", ("18", "5")),
    ],
)
def test_vaccination_by_group(read, heading, cells):
    site = read(f"group,people,{heading}\n1B,20,{cells[0]}\n1A,10,{cells[1]}\n")
    people = site.population
    assert people.vaccinated == pytest.approx([[0.5, 0.9][k] for k in people.group])


def test_vaccination_by_person(read):
    people = read("id,group,vaccinated\nc,B,yes\na,B,no\nb,A,Y\n").population
    assert dict(zip(people.labels, people.vaccinated, strict=True)) == {"a": 0, "b": 1, "c": 1}


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("group,people\n1A,20\n1B,0\n", "line 3"),
        ("group,people\n1A,20\n1B,-4\n", "line 3"),
        ("group,people\n1A,20\n1B,\n", "line 3"),
        ("group,people\n1A,20\n1B,2.5\n", "line 3"),
        ("group,people\n1A,20\n1A,21\n", "more than one row"),
        ("group,people,vaccinated\n1A,20,120%\n", "120%"),
        ("group,people,vaccinated\n1A,20,18\n1B,20,15\n", "percentages"),
        ("Class,Boys,Girls\n1A,9,8\n1B,7,9\n", "Boys\\+Girls"),
    ],
)
def test_a_fault_is_named(read, text, named):
    with pytest.raises(em.InputError, match=named):
        read(text)


def test_columns_can_be_added_up(read):
    site = read("Class,Boys,Girls\n1A,9,8\n1B,7,9\n", roster_columns="people=Boys+Girls")
    assert sizes(site) == {"1A": 17, "1B": 16}


def test_a_population_must_agree_with_the_list(read):
    with pytest.raises(em.InputError, match="has 5 people"):
        read("group,people\n1A,3\n1B,2\n", population=6)
