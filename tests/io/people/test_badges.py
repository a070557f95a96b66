"""Ids of several columns, badges, and people whom the roster lacks."""

import pytest
from checks import refused

from epimend import InputError

CONTACTS = "t,i,j\n20,t1,t2\n40,t1,t2\n60,t3,t2\n80,t9,t2\n"


def test_ids_of_several_columns(read):
    text = "t,h1,m1,h2,m2\n20,A,1,A,2\n40,A,1.0,A,2\n60,A,1,B,1\n80,A,11,A1,1\n"
    roster = "house,member\nA,1\nA,2\nA,11\nA1,1\nB,1\nB,2\n"
    network = read(
        text, roster, columns="i=h1+m1,j=h2+m2", roster_columns="id=house+member,group=house"
    )
    people = network.population
    assert people.labels == ("A+1", "A+11", "A+2", "A1+1", "B+1", "B+2")
    assert (people.group_names, people.missing.sum()) == (("A", "A1", "B"), 1)
    assert network.weights.tolist() == [40, 20, 20]


def test_an_id_that_lacks_a_part_is_refused(read):
    with pytest.raises(InputError, match="line 3: no id"):
        read("t,h1,m1,h2,m2\n20,A,1,A,2\n40,A,,A,2\n", columns="i=h1+m1,j=h2+m2")


@pytest.mark.parametrize("columns", [None, "id=person,badge=tag"])
def test_someone_with_two_badges_and_someone_with_none(read, columns):
    roster = "person,tag\nann,t1\nbo,t2\ncy,t3\ncy,t9\ndi,\n"
    network = read(CONTACTS, roster, roster_columns=columns)
    assert network.population.labels == ("ann", "bo", "cy", "di")
    assert network.population.missing.tolist() == [False, False, False, True]
    assert network.weights.tolist() == [40, 40]


def test_badges_alone_stay_the_ids(read):
    roster = "name,badge\nann,t1\nbo,t2\ncy,t3\ndi,t9\n"
    for columns in (None, "badge=badge"):
        labels = read(CONTACTS, roster, roster_columns=columns).population.labels
        assert labels == ("t1", "t2", "t3", "t9")


def test_a_badge_of_two_people_is_refused(read):
    with pytest.raises(InputError, match="line 4: the badge 't1' is also 'ann'"):
        read(CONTACTS, "id,badge\nann,t1\nbo,t2\ncy,t1\n", roster_columns="id=id,badge=badge")


def test_a_label_that_could_be_a_person_or_a_badge_is_refused(read):
    with pytest.raises(InputError, match="could be that person or the badge"):
        read("t,i,j\n20,1,2\n40,1,7\n", "id,badge\n1,2\n2,7\n", roster_columns="id=id,badge=badge")


def test_keeping_only_the_rosters_people(read, said):
    text = "t,i,j\n20,1,2\n40,1,2\n60,1,501\n60,2,-1\n80,02,3\n"
    network = read(text, "id\n1\n2\n3\n", unlisted="drop")
    assert (network.population.labels, network.n_links) == (("1", "2", "3"), 2)
    assert "lacks were left out (2)" in said(network)
    with refused("needs --roster"):
        read(text, unlisted="drop")


def test_a_group_column_with_one_value_names_the_others(read, said):
    roster = "id,ward,job\nt1,ICU,nurse\nt2,ICU,nurse\nt3,ICU,doctor\nt9,ICU,doctor\n"
    assert "'ward' has one value, so all are in one group; if 'job'" in said(read(CONTACTS, roster))
