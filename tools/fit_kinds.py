"""Learn each kind of site from its public recording: python tools/fit_kinds.py

It rewrites kinds.json, beside epimend/surrogates/like/kinds.py. The data is from EPIMEND_DATA.
"""

import json
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import epimend as em
from epimend.network.days import days_of
from epimend.network.likeness import Profile
from epimend.surrogates.like import kinds
from epimend.surrogates.like.blocks import grades_from_names
from epimend.surrogates.like.learning import learn

# The high school's classes mix by subject, as others do by year (Mastrandrea et al. 2015).
SUBJECTS = {"thiers13": ["BIO"] * 3 + ["MP"] * 3 + ["PC"] * 2 + ["PSI"]}
# The local hour at which each file's clock says 0:00, from the data sets' own papers.
MIDNIGHT = {"thiers13": 1, "hospital": 13}
# The conference lasted two days, so it shows no week.
OPEN_DAYS = {"sfhh": tuple(range(7))}


def grades_of(source: str, groups: tuple[str, ...]) -> list[str]:
    return SUBJECTS.get(source) or grades_from_names(groups) or list(groups)


def profile_of(source: str) -> Profile:
    network = em.load_dataset(source)
    grades = np.unique(grades_of(source, network.population.group_names), return_inverse=True)[1]
    found = learn(network, source, grades.tolist())
    starts = network.schedule.local_at(days_of(network).start)[0] / 3600 + MIDNIGHT.get(source, 0)
    hours = tuple(np.roll(found.hours, round(starts)).tolist())
    return replace(found, hours=hours, open_days=OPEN_DAYS.get(source, found.open_days))


def rounded(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [*map(rounded, value)]
    return float(f"{value:.3g}") if isinstance(value, float) else value


def as_text(profile: Profile) -> str:
    """A line for each number or list. A kind of tie has its three numbers, then its quantiles."""
    lines = [
        f'    "{k}": {json.dumps(rounded(x))}' for k, x in vars(profile).items() if k != "ties"
    ]
    ties = (
        f'      "{name}": {rounded([x.partners, x.close, x.seconds, *x.quantiles])}'
        for name, x in profile.ties.items()
    )
    return ",\n".join([*lines, '    "ties": {\n' + ",\n".join(ties) + "\n    }"])


if __name__ == "__main__":
    warnings.simplefilter("ignore", em.EpimendWarning)
    blocks = (
        f'  "{kind}": {{\n{as_text(profile_of(x))}\n  }}' for kind, (x, _) in kinds.KINDS.items()
    )
    text = "{\n" + ",\n".join(blocks) + "\n}\n"
    Path(kinds.__file__).with_suffix(".json").write_text(text, "utf-8")
    print(text)
