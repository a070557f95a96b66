"""Both engines at the settings for which the authors' C++ program gives values."""

from collections.abc import Iterator

from common import FAST, SLOW, print_table

import epimend as em


def sir() -> Iterator[list[object]]:
    for models in (SLOW, FAST):
        for name in FAST:
            model, network = models[name], em.load_dataset(name)
            found = (
                em.simulate(network, model, runs=20_000, seed=1, engine=x)
                for x in ("event", "gillespie")
            )
            cells = [f"{x.p_large:.3f}, {x.mean_large_size:.3f}, {x.mean_size:.3f}" for x in found]
            yield [name, f"{model.beta:g}", f"{model.mu:g}", *cells]


def sis() -> Iterator[list[object]]:
    for name, mu in (("invs13", 1e-6), ("thiers13", 4e-6), ("sfhh", 4e-6)):
        network, model = em.load_dataset(name), em.SIS(4e-4, mu)
        found = (
            em.simulate(network, model, runs=128, seed=1, engine=x) for x in ("event", "gillespie")
        )
        yield [name, "0.0004", f"{mu:g}", *(x.prevalence for x in found)]


if __name__ == "__main__":
    print_table(["data", "β", "μ", "event", "gillespie"], sir())
    print_table(["data", "β", "μ", "event", "gillespie"], sis())
