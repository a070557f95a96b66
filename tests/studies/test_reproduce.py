import polars as pl
import pytest
from builders import small_school

import epimend as em
from epimend.studies.paper.catalogue import ITEMS
from epimend.studies.questions.reproduce import chosen_items


def test_names_are_read_as_people_write_them():
    assert chosen_items("Table II, 5, figure_6,figS14, S3") == [
        "table2",
        "fig5",
        "fig6",
        "s14",
        "s3",
    ]
    with pytest.raises(em.InputError, match="fig8"):
        chosen_items("fig9")


def test_every_experiment_runs_on_a_users_data(tmp_path):
    found = em.reproduce(small_school(), em.SIR(6e-4, 4e-6), quick=True, seed=1)
    assert set(found.tables) == {name for name, item in ITEMS.items() if not item.repeats}
    assert all(found.tables.values())
    sizes = pl.DataFrame(found.tables["fig2"]).group_by("data", "network", "hidden").sum()
    assert sizes["share of outbreaks"].to_list() == pytest.approx([1] * 24)

    # One figure of each design, and the same numbers whether or not the others are made.
    some = em.reproduce(
        small_school(), em.SIR(6e-4, 4e-6), only="table2,fig2,s2,s4,s6", quick=True, seed=1
    )
    assert some.tables == {name: found.tables[name] for name in some.tables}
    saved = {path.name for path in em.save_result(some, tmp_path)}
    assert {"table2.csv", "fig2.csv", "fig2.png", "s2.png", "s4.png", "s6.png"} <= saved
    assert em.load_result(tmp_path).tables == some.tables


def test_tables_match_the_paper(data_dir):
    tables = em.reproduce(data=data_dir, only="table1,table2", seed=1).tables
    assert [row["people"] for row in tables["table1"]] == [92, 327, 403]
    medians = [row["median"] for row in tables["table2"] if row["hidden"] == "f = 40%"]
    assert all(
        ours >= theirs for ours, theirs in zip(medians, (0.925, 0.890, 0.988, 0.977), strict=True)
    )
