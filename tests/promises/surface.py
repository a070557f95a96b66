"""What a release promises: its public names, arguments, defaults, flags and keys, and its files.

To record a release, run this with that release installed: ``python surface.py FOLDER``.
"""

import inspect
import json
import re
import sys
import warnings
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import polars as pl
import typer
from typer.testing import CliRunner

import epimend as em
from epimend.cli.main import app
from epimend.studies.registry import QUESTIONS
from epimend.studies.study_file.reading import tables_of

NETWORK_FORMATS = ("tij", "csv", "parquet", "taco")
DISEASE = "--beta 0.002/s --infectious-period 2d --seed 1"
STUDY = f"{{sample}} {DISEASE} --runs 10 --bootstrap 10"
COMMANDS = {
    "simulate": f"simulate {{sample}} {DISEASE} --runs 4 --transmissions --out {{out}}",
    "estimate": f"estimate {STUDY} --out {{out}}",
    "compare": f"compare {STUDY} --scenarios {{scenarios}} --no-self-check --out {{out}}",
    "fit": "fit {sample} --cases {cases} --infectious-period 2d --term 2024-10-01:2024-10-28 "
    "--open-days Mon-Fri --runs 2000 --reconstructions 2 --seed 1 --out {out}",
    "validate": f"validate {{sample}} {DISEASE} --runs 6 --out {{out}}",
    "threshold": "threshold {sample} --infectious-period 2d --beta 1e-4/s,1e-3/s,4e-3/s "
    "--replicates 2 --seed 1 --out {out}",
    "reproduce": "reproduce {sample} --beta 0.002/s --mu 1e-5/s --only table1 --quick --out {out}",
    "describe": "describe {sample}",
    "reconstruct": "reconstruct {sample} --seed 1 --out {out}.csv",
    "resample": "resample {sample} --drop 0.2 --seed 1 --out {out}.csv",
    "shuffle": "shuffle {sample} --kind link --seed 1 --out {out}.csv",
    "convert": "convert {sample} --out {out}.csv",
    "datasets": "datasets list",
}
SCENARIOS = """\
a.vaccination = { coverage = 0.5, efficacy = 0.8, strategy = "random", groups = ["A"] }
a.isolation = { delay = "1d", compliance = 0.7 }
a.testing = { interval = "3d", coverage = 0.9, sensitivity = 0.8, delay = "1h" }
a.closure = { cases = 2, duration = "7d", detection = 0.7, delay = "1d" }
a.mixing = { reduction = 0.8 }
"""
CASES = "onset,group\n2024-10-07,A\n2024-10-09,A\n2024-10-10,B\n2024-10-21,B\n"
ON_SITE = pl.DataFrame({"id": range(12), "start": 28800, "end": 136800})

STUDY_FILE = """\
[data]
contacts = "worn.csv"

[disease]
preset = "covid-19"
r0 = [1.5, 2]
introductions = "2/w"
duration = "20d"

[study]
extend = "2w"
open_days = "Mon-Fri"
missing_activity = [0.8, 1.2]
runs = 10
reconstructions = 2
bootstrap = 10
self_check = false
seed = 1

[scenarios.a]
isolation = { delay = "1d", duration = "5d", start = "2d", end = "15d" }
tracing = { contact = "1min" }
testing = { weekdays = "Mon", false_positives = 0.01, isolation = "3d" }

[scenarios.b]
rotation = { cohorts = 2, turn = "1d" }
telework = { days = 1 }
"""


def signature(thing):
    """Each argument's position (None for a keyword) and whether it is required."""
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return {}
    return {
        name: [k if x.kind is x.POSITIONAL_OR_KEYWORD else None, x.default is x.empty]
        for k, (name, x) in enumerate(inspect.signature(thing).parameters.items())
        if x.kind is not x.VAR_KEYWORD
    }


def defaults(thing):
    """The default of each argument that has one, as its repr."""
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return {}
    arguments = inspect.signature(thing).parameters.items()
    return {name: repr(x.default) for name, x in arguments if x.default is not x.empty}


def study_file_keys():
    """The keys of each table, for each question."""
    return {
        name: {table: sorted(keys) for table, keys in tables_of(name).items()} for name in QUESTIONS
    }


def attributes(thing):
    if not inspect.isclass(thing):
        return []
    names = {*dir(thing), *(x.name for x in fields(thing))} if is_dataclass(thing) else dir(thing)
    return sorted(name for name in names if not name.startswith("_"))


def flags(command=None, path="epimend"):
    command = command or typer.main.get_command(app)
    found = {path: sorted(name for x in command.params for name in (*x.opts, *x.secondary_opts))}
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{path} {name}")
    return found


def keys(value, path=""):
    """The path of every key in a JSON value."""
    if isinstance(value, dict):
        return {x for key, item in value.items() for x in keys(item, f"{path}/{key}")} | {path}
    if isinstance(value, list):
        return {x for item in value for x in keys(item, path)} | {path}
    return {path}


def printed_keys(name, release, scratch):
    files = {"sample": release / "sample.csv", "scenarios": release / "scenarios.toml"}
    files["cases"] = release / "cases.csv"
    words = [word.format(**files, out=scratch / name) for word in COMMANDS[name].split()]
    done = CliRunner().invoke(app, [*words, "--json"])
    assert done.exit_code == 0, done.output
    return keys(json.loads(done.stdout))


def contents(network):
    """Everything in a network, through the public functions."""
    frames = {"contacts": em.to_frame(network), "people": em.roster_frame(network)}
    found = {name: frame.to_dict(as_series=False) for name, frame in frames.items()}
    return json.loads(json.dumps(found | {"description": em.describe(network).to_dict()}))


def invented_sample(**options):
    rng = np.random.default_rng(1)
    one, step, day, tick = rng.integers([0, 1, 0, 0], [12, 5, 2, 900], (60, 4)).T
    start = 28800 + 86400 * day + 20 * tick
    contacts = pl.DataFrame({"start": start, "end": start + 120, "i": one, "j": (one + step) % 12})
    roster = pl.DataFrame({"id": range(16), "group": ["A", "B"] * 8})
    return em.read_contacts(contacts, roster=roster, resolution="20s", **options)


def record(release, scratch):
    sample = invented_sample()
    em.write_contacts(sample, release / "sample.csv")
    (release / "scenarios.toml").write_text(SCENARIOS)
    (release / "cases.csv").write_text(CASES)
    worn, networks = em.resample(sample, drop=0, unworn=0.2, seed=1), {}
    em.write_contacts(worn, release / "worn.csv")
    mended = {
        "whole": em.reconstruct(sample, seed=1),
        "filled": em.reconstruct(worn, seed=1),
        "added": em.reconstruct(invented_sample(present=ON_SITE), unrecorded=0.2, seed=1),
    }
    for stem, network in mended.items():
        for name in (f"{stem}.{suffix}" for suffix in NETWORK_FORMATS):
            em.write_contacts(network, release / name)
            networks[name] = contents(em.read_contacts(release / name))
    (release / "study.toml").write_text(STUDY_FILE)
    em.save_result(em.run_study(release / "study.toml"), scratch / "study")
    saved = (scratch / "study" / "study.toml").read_text()
    (release / "saved-study.toml").write_text(re.sub(r'"[^"]*/worn', '"worn', saved))
    surface = {
        "arguments": {name: signature(getattr(em, name)) for name in em.__all__},
        "defaults": {name: defaults(getattr(em, name)) for name in em.__all__},
        "study-keys": study_file_keys(),
        "attributes": {name: attributes(getattr(em, name)) for name in em.__all__},
        "flags": flags(),
        "keys": {name: sorted(printed_keys(name, release, scratch)) for name in COMMANDS},
        "networks": networks,
    }
    for part, entries in surface.items():
        lines = (f"{json.dumps(name)}: {json.dumps(x)}" for name, x in entries.items())
        (release / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for saved in scratch.glob("*/result.json"):
        result = json.loads(saved.read_text()) | {"command": f"epimend {saved.parent.name}"}
        (release / f"result-{saved.parent.name}.json").write_text(json.dumps(result))


if __name__ == "__main__":
    import tempfile

    warnings.simplefilter("ignore", em.EpimendWarning)
    with tempfile.TemporaryDirectory() as temporary:
        record(Path(sys.argv[1]), Path(temporary))
