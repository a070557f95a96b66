"""Ids that are not people, and groups that were recorded in turn."""

import itertools

import pytest

import epimend as em

pytestmark = pytest.mark.filterwarnings("error::epimend.EpimendWarning")


def intervals(pairs, extra=""):
    rows = [f"{i},{j},{600 * k},{600 * k + 300}{rest}" for k, (i, j, rest) in enumerate(pairs)]
    return "\n".join([f"i,j,start,end{extra}", *rows])


@pytest.mark.parametrize("code", ["999", "0", "visitor", "65535"])
def test_a_code_for_someone_unknown(read, code):
    text = intervals([(k, other, "") for k in range(1, 9) for other in (k % 8 + 1, code)])
    with pytest.warns(em.EpimendWarning, match=f"--ignore-ids {code};"):
        read(text)
    assert read(text, ignore_ids=code).n_links == 8
    assert read(text, "\n".join(["id", code, *"12345678"])).n_links == 16


def test_an_ordinary_99_is_a_person(read):
    assert read(intervals([(k, k + 1, "") for k in range(95, 105)])).n_links == 10


def test_a_filter_on_a_ward_picks_its_people(read):
    wards = [(*pair, f",{x[0]}") for x in ("abc", "def") for pair in itertools.combinations(x, 2)]
    assert read(intervals(wards, ",ward"), where="ward==a").population.labels == tuple("abc")
    with pytest.warns(em.EpimendWarning, match="3 of 6 people with no contact"):
        assert len(read(intervals(wards, ",room"), where="room==a").population) == 6
    network = read(intervals(wards, ",room"), "id\na\nb\nc", where="room==a", unlisted="drop")
    assert len(network.population) == 3


def graphml(names, key="name"):
    nodes = "".join(f'<node id="n{k}"><data key="n">{x}</data></node>' for k, x in enumerate(names))
    return (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        f'<key id="n" for="node" attr.name="{key}" attr.type="string"/>'
        '<key id="w" for="edge" attr.name="weight" attr.type="double"><default>60</default></key>'
        f'<graph edgedefault="undirected">{nodes}<edge source="n0" target="n1"/></graph></graphml>'
    )


def test_numbered_nodes_in_daily_graphs(file_of):
    def days(key):
        return [file_of(graphml(x, key), f"2024-03-0{k}.xml") for k, x in ((4, "ab"), (5, "cd"))]

    for key in ("name", "label"):
        network = em.read_contacts(days(key))
        assert (network.population.labels, network.weights.tolist()) == (tuple("abcd"), [60, 60])
    with pytest.warns(em.EpimendWarning, match="only numbered"):
        em.read_contacts(days("colour"))


@pytest.mark.parametrize(
    "rows",
    [
        [f"{27 + k // 3},{k + 1}" for k in range(30)],
        [f"{who},{k + 1}" for who in range(1, 7) for k in range(2 + who % 3)],
    ],
)
def test_anonymous_diaries_are_refused(read, rows):
    with pytest.raises(em.InputError, match="anonymous"):
        read("respondent,contact,duration\n" + "".join(f"{row},5-15 min\n" for row in rows))


HOUSES = {"a": "2024-03-04", "b": "2024-04-10", "c": "2024-11-20"}
VISITS = "i,j,start,end\n" + "".join(
    f"{x}{k - 1},{x}{k},{day} {hour}:00,{day} {hour}:30\n"
    for x, day in HOUSES.items()
    for k, hour in ((2, 10), (3, 15))
)
HOMES = "id,household\n" + "".join(f"{x}{k},{x}\n" for x in HOUSES for k in (1, 2, 3))


@pytest.mark.parametrize("roster", [HOMES, None])
def test_groups_recorded_in_turn(read, file_of, roster):
    with pytest.warns(em.EpimendWarning) as caught:
        read(VISITS, roster)
    assert any("--align groups" in str(warning.message) for warning in caught)
    present = file_of("id,start,end\nb1,2024-04-10 09:00,2024-04-10 12:00\n")
    network = read(VISITS, roster, align="groups", timezone="Europe/Paris", present=present)
    clock = network.schedule
    assert (clock.period, network.weights.sum()) == (86400, 6 * 1800)
    assert set(clock.local_at(network.timelines.starts) % 86400 / 3600) == {10, 15}
    assert (network.present.starts.tolist(), network.present.ends.tolist()) == ([-2], [4])


def test_groups_that_meet_are_not_moved_apart(read):
    met = "a1,b1,2024-03-04 16:00,2024-03-04 16:30\n"
    with pytest.warns(em.EpimendWarning, match="aligned groups cover from 1 to 38 days"):
        assert read(VISITS + met, HOMES, align="groups").schedule.period == 38 * 86400
    with pytest.raises(em.InputError, match="nothing to align"):
        read(VISITS + met + met.replace("b1", "c1"), HOMES, align="groups")
