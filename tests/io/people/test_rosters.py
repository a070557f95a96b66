"""Who is in the population, and that nobody is counted twice."""

import pandas as pd
import pytest
from checks import refused

from epimend.base.errors import EpimendWarning, InputError
from epimend.io.reader import read_contacts

pytestmark = pytest.mark.filterwarnings("error")

PEOPLE = [(15, "C"), (11, "A"), (12, "A"), (13, "B"), (14, "B"), (16, "B")]


def roster_of(form, header=None):
    lines = [form.format(id=label, group=group) for label, group in PEOPLE]
    return "\n".join([header, *lines] if header else lines) + "\n"


def summary(network):
    people = network.population
    return [
        (label, people.group_names[group], bool(missing))
        for label, group, missing in zip(people.labels, people.group, people.missing, strict=True)
    ]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        (None, "{id}\t{group}"),
        (None, "{id} {group} F"),
        (None, "{group},{id}"),
        (None, " {id}.0 ; {group} "),
        ("id,group", "{id},{group}"),
        ("Class list 2024\n\nClass;Age;Student ID", "{group};9;{id}"),
        (",name,tag,dept", "0,Person {id},{id},{group}"),
        ("Nummer,Abteilung", "{id},{group}"),
        ("# id group", "{id} {group}"),
        ("id,group,notes", "{id},{group}"),
        ("id,group", "{id},{group}\nID,Group\n{id},{group}\nTotal,6"),
    ],
)
def test_roster_layouts(read, text_of, said, header, form):
    network = read(text_of(), roster=roster_of(form, header))
    assert summary(network) == [(str(k), group, k > 14) for k, group in sorted(PEOPLE)]
    assert not network.population.complete
    assert "2 people absent from the contacts count as missing" in said(network)


@pytest.mark.parametrize(
    ("yes", "no"), [("yes", "no"), ("TRUE", "FALSE"), ("1", "0"), ("1.0", "0.0")]
)
@pytest.mark.parametrize("header", ["id,group,participated\n", ""])
def test_an_isolated_participant_is_not_missing(read, text_of, header, yes, no):
    roster = "".join(f"{k},{group},{no if k == 16 else yes}\n" for k, group in PEOPLE)
    network = read(text_of(), roster=header + roster)
    assert network.population.missing.tolist() == [False] * 5 + [True]
    assert network.population.complete


def test_a_missing_column_says_the_opposite(read, text_of):
    network = read(text_of(), roster="id,missing\n11,0\n12,0\n13,0\n14,0\n15,0\n16,1\n")
    assert network.population.missing.tolist() == [False] * 5 + [True]


def test_someone_whose_rows_are_all_filtered_wore_a_sensor(read, text_of, said):
    content = text_of("{t} {i} {j} 1", "t i j d") + "28820 11 15 9\n28820 16 -1 1\n"
    network = read(content, roster=roster_of("{id} {group}"), where="d<2", ignore_ids=[-1])
    assert not network.population.missing.any()
    assert "isolated: '15', '16'" in said(network)


def test_a_roster_of_ids_alone_and_as_a_frame(read, file_of, text_of):
    listed = read(text_of(), roster=roster_of("{id}"))
    assert listed.population.missing.sum() == 2
    assert not listed.population.has_groups
    frame = pd.DataFrame({"ID": [float(k) for k, _ in PEOPLE]})
    assert read_contacts(file_of(text_of()), roster=frame) == listed


def test_groups_come_from_the_contacts_too(read, text_of):
    content = text_of(lambda t, i, j: f"{t} {i} {j} {'AB'[i > 12]} {'AB'[j > 12]}")
    assert read(content).population.group_sizes().tolist() == [2, 2]
    with pytest.raises(InputError, match="'11' has two groups"):
        read(content + "28820 11 12 B A\n")
    with pytest.raises(InputError, match="'15', '16' cannot be given one"):
        read(content, roster=roster_of("{id}"))
    with pytest.warns(EpimendWarning, match="different groups for '11'"):
        network = read(content, roster="11 B\n12 A\n13 B\n14 B\n")
    assert network.population.group_sizes().tolist() == [1, 3]


def test_labels_are_matched_through_spaces_case_and_number_format(read, said):
    contacts = "t,i,j\n20,007,ann lee\n40,12.0,BOB\n60,1e+05,007\n"
    network = read(contacts, roster="id\n7\nAnn  Lee\n12\nBob\n100000\n")
    assert network.population.labels == ("7", "12", "100000", "Ann  Lee", "Bob")
    assert not network.population.missing.any()
    assert "matched to the roster" in said(network)


def test_lookalikes_are_kept_apart(read):
    contacts = "t,i,j\n20,007,7\n40,7,8\n"
    assert len(read(contacts, roster="id\n007\n7\n8\n").population) == 3
    with pytest.warns(EpimendWarning, match="look alike"):
        assert len(read(contacts).population) == 3
    with pytest.raises(InputError, match="two people meet"):
        read(contacts, roster="id\n7\n8\n")
    with pytest.raises(InputError, match="could be any of"):
        read(contacts, roster="id\n07\n7\n8\n")
    assert (
        len(read("t,i,j\n20,1.0,1.1\n40,1.10,1\n", roster="id\n1.0\n1.1\n1.10\n1\n").population)
        == 4
    )


def test_group_spellings_are_merged(read, text_of):
    network = read(text_of(), roster="id,group\n11,1A\n12,1a\n13,1A\n14,2\n15,2.0\n")
    assert network.population.group_names == ("2", "1A")


def test_a_first_row_that_may_be_a_header(read):
    contacts, roster = "t,i,j\n20,Al,Bo\n40,Bo,Cy\n", "Di,red\nAl,blue\nBo,blue\nCy,blue\n"
    with pytest.raises(InputError, match="header or a person"):
        read(contacts, roster=roster)
    assert len(read(contacts, roster=roster, roster_columns="id,group").population) == 4
    assert len(read(contacts, roster=roster, roster_columns="id=Di,group=red").population) == 3


def test_names_with_spaces_in_a_single_column(read):
    network = read("t,i,j\n20,Al Ng,Bo Li\n40,Bo Li,Al Ng\n", roster="name\nAl Ng\nCy Wu\nBo Li\n")
    assert network.population.missing.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("roster", "message"),
    [
        ("id,group\n", "empty"),
        ("Di\n11,A\n12,A\n13,B\n14,B\n", "line 1: an empty cell"),
        ("11 Class A\n12 Class A\n13 Class B\n14 Class B\n", "--roster-columns"),
        ("11 A\n12 A\n13 B\n14 B\n11 B\n", "'11' has two groups.*line 1.*line 5"),
        ("11 A\n12 A\n13 B\n", "line 6: the roster .* lacks 1 person with contacts: '14'"),
        ("id,group\n11,A\n12,\n13,B\n14,B\n", "line 3: an empty cell"),
        ("id,group\n11,A\n12,A\n13,B\n14,B\nNA,B\n", "line 6: the id is 'NA'"),
        ("id,participated\n11,no\n12,y\n13,y\n14,y\n", "'11' did not take part"),
        ("id,participated\n11,y\n12,y\n13,y\n14,y\n15,maybe\n", "line 6.*yes or no"),
        ("id,participated\n11,y\n12,y\n13,y\n14,y\n15,y\n15,n\n", "line 7.*listed twice"),
        ("id,class,role\n11,A,x\n12,A,x\n13,B,x\n14,B,y\n", "--roster-columns group="),
        ("id,consent\n11,y\n12,y\n13,y\n14,y\n15,y\n16,n\n", "--roster-columns participated=2"),
    ],
)
def test_roster_refusals(read, text_of, roster, message):
    with refused(message):
        read(text_of(), roster=roster)


def test_ids_that_stand_for_nobody(read, text_of, clean):
    content = text_of("{t},{i},{j}") + "28820,11,-1\n28820,-2,12\n"
    with refused(r"line 31.*--ignore-ids=-1,-2"):
        read(content)
    assert read(content + "28820,11,\n28820,NA,11\n", ignore_ids="−1, -2,NA") == clean
    assert len(read(content, roster="id\n-1\n-2\n11\n12\n13\n14\n").population) == 6


def test_an_ignored_person_is_not_missing(read, text_of):
    network = read(text_of(), roster="id\n11\n12\n13\n14\n", ignore_ids="14")
    assert network.population.labels == ("11", "12", "13")
