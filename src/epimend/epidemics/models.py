"""Disease models."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from ..base.arguments import documented
from ..base.calls import FileName
from ..base.errors import (
    InputError,
    check_choice,
    check_count,
    check_number,
    check_share,
)
from ..base.ranges import ends_of
from ..base.units import DAY, Duration, Rate, format_duration, parse_duration, parse_rate
from .calendar import Calendar, Curve, Dates, calendar_from
from .distributions import Distribution, as_distribution

BY_GROUP = (
    *("susceptibility", "infectiousness"),
    *("asymptomatic_by_group", "immune_by_group", "introductions_by_group", "stay"),
)


@documented
@dataclass(frozen=True, init=False, repr=False)
class Model:
    """A disease. Build one of SI, SIR, SIS, SEIR or SIRS; they share these parameters.

    Rates and durations are text with a unit, or numbers in seconds. A parameter that does not
    apply to the model is refused. A period can also be a ``Distribution``, and ``outside`` a frame
    or a mapping of dates to numbers. A range is carried into the intervals, around its middle.
    """

    stages: ClassVar[tuple[str, ...]] = ()
    reinfects: ClassVar[bool] = False

    beta: float | None
    r0: float | None
    infectious_period: Distribution | None
    latent_period: Distribution | None
    immune_period: Distribution | None
    susceptibility: Mapping[str, float]
    infectiousness: Mapping[str, float]
    asymptomatic: float
    asymptomatic_infectiousness: float
    first_cases: int
    first_group: str | None
    first_ids: tuple[str, ...]
    duration: float | None
    r0_range: tuple[float, float] | None
    presymptomatic_period: Distribution | None
    presymptomatic_infectiousness: float
    dispersion: float | None
    immune: float
    introductions: float
    asymptomatic_by_group: Mapping[str, float]
    immune_by_group: Mapping[str, float]
    introductions_by_group: Mapping[str, float]
    preset: str | None
    from_preset: tuple[str, ...]
    calendar: Calendar | None
    outside: FileName | None
    outside_columns: Any
    date_order: str | None
    draws: Mapping[str, tuple[float, ...]]
    first_cases_given: bool
    airborne: float | None
    airborne_range: tuple[float, float] | None
    airborne_rate: float | None
    stay: Mapping[str, Distribution]
    admitted_infected: float | None

    def __init__(
        self,
        beta: Rate | None = None,
        mu: Rate | None = None,
        *,
        r0: float | Sequence[float] | None = None,
        infectious_period: Distribution | Duration | None = None,
        latent_period: Distribution | Duration | None = None,
        immune_period: Distribution | Duration | None = None,
        susceptibility: Mapping[str, float] | None = None,
        infectiousness: Mapping[str, float] | None = None,
        asymptomatic: float = 0.0,
        asymptomatic_infectiousness: float = 1.0,
        first_cases: int | None = None,
        first_group: str | None = None,
        first_ids: Sequence[str | int] = (),
        duration: Duration | None = None,
        presymptomatic_period: Distribution | Duration | None = None,
        presymptomatic_infectiousness: float = 1.0,
        dispersion: float | None = None,
        immune: float = 0.0,
        introductions: Rate | None = None,
        asymptomatic_by_group: Mapping[str, float] | None = None,
        immune_by_group: Mapping[str, float] | None = None,
        introductions_by_group: Mapping[str, Rate] | None = None,
        term: Dates | None = None,
        closed: Dates = (),
        outside: Curve | None = None,
        outside_columns: str | Sequence[str] | Mapping[str, str | int] | None = None,
        date_order: str | None = None,
        draws: Mapping[str, Sequence[float]] | None = None,
        airborne: float | Sequence[float] | None = None,
        stay: Mapping[str, Distribution | Duration] | None = None,
        admitted_infected: float | None = None,
    ) -> None:
        if (beta is None) == (r0 is None):
            raise InputError("give either --beta (such as 0.0004/s) or --r0 (such as 2.5)")
        if "infectious_period" not in self.stages:
            self._refuse(mu=mu, r0=r0, presymptomatic_period=presymptomatic_period)
            if airborne is not None:
                raise InputError("--airborne is a share of R0, and the SI model has no R0")
        if mu is not None:
            infectious_period = _from_recovery_rate(mu, infectious_period)
        if isinstance(first_ids, str | int):
            first_ids = [first_ids]
        ids = tuple(dict.fromkeys(str(label) for label in first_ids))
        if ids and (first_cases is not None or first_group is not None):
            raise InputError("--first-ids names the first cases; drop --first-cases, --first-group")
        if asymptomatic_infectiousness != 1 and not (asymptomatic or asymptomatic_by_group):
            raise InputError("--asymptomatic-infectiousness applies only with --asymptomatic")
        if presymptomatic_infectiousness != 1 and presymptomatic_period is None:
            raise InputError(
                "presymptomatic_infectiousness applies only with presymptomatic_period"
            )
        length = None if duration is None else parse_duration(duration, "the duration")
        calendar = calendar_from(term, closed, outside, length, outside_columns, date_order)
        if calendar and calendar.first_day:
            length = calendar.days * DAY
        imports = introductions is not None or bool(introductions_by_group)
        if imports and length is None:
            raise InputError(
                "--introductions needs --duration, such as 90d, or the dates of a --term"
            )
        if admitted_infected is not None and not stay:
            raise InputError("--admitted-infected needs newcomers: give --stay, such as PAT=7d")
        if admitted_infected is not None and length is None:
            raise InputError(
                "--admitted-infected needs --duration, such as 90d, or the dates of a --term"
            )
        arrivals = imports or admitted_infected is not None
        air = _air_shares(airborne, by_beta=beta is not None)
        first_cases_given = bool(ids) or first_group is not None or bool(first_cases)
        if first_cases is None:
            first_cases = int(not arrivals or first_group is not None)
        early = presymptomatic_period
        doubt = ends_of(r0, "--r0")
        self.__dict__.update(
            preset=None,
            from_preset=(),
            airborne=sum(air) / len(air) if air else None,
            airborne_range=air if len(air) > 1 else None,
            airborne_rate=None,
            stay=_factors(stay, "the stay", _stay, "'7d'"),
            admitted_infected=None
            if admitted_infected is None
            else check_share(admitted_infected, "--admitted-infected"),
            beta=None if beta is None else parse_rate(beta, "beta"),
            r0=sum(doubt) / len(doubt) if doubt else None,
            r0_range=doubt if len(doubt) > 1 else None,
            infectious_period=self._stage("infectious_period", infectious_period),
            latent_period=self._stage("latent_period", latent_period),
            immune_period=self._stage("immune_period", immune_period),
            susceptibility=_factors(susceptibility, "susceptibility"),
            infectiousness=_factors(infectiousness, "infectiousness"),
            asymptomatic=check_share(asymptomatic, "the asymptomatic share"),
            asymptomatic_infectiousness=check_number(
                asymptomatic_infectiousness, "asymptomatic infectiousness"
            ),
            first_cases=len(ids) or check_count(first_cases, "first cases", int(not arrivals)),
            first_group=None if first_group is None else str(first_group),
            first_ids=ids,
            first_cases_given=first_cases_given,
            duration=length,
            calendar=calendar,
            outside=FileName.of(outside) if isinstance(outside, str | os.PathLike) else None,
            outside_columns=outside_columns,
            date_order=date_order,
            draws=_draws(draws, by_r0=r0 is not None and len(doubt) == 1, imports=imports),
            presymptomatic_period=None
            if early is None
            else as_distribution(early, "the presymptomatic period"),
            presymptomatic_infectiousness=check_number(
                presymptomatic_infectiousness, "presymptomatic infectiousness"
            ),
            dispersion=None
            if dispersion is None
            else check_number(dispersion, "dispersion", zero=False),
            immune=check_share(immune, "the immune share"),
            introductions=0.0
            if introductions is None
            else parse_rate(introductions, "introductions"),
            asymptomatic_by_group=_factors(
                asymptomatic_by_group, "the asymptomatic share", check_share
            ),
            immune_by_group=_factors(immune_by_group, "the immune share", check_share),
            introductions_by_group=_factors(introductions_by_group, "introductions", parse_rate),
        )

    def _refuse(self, **given: object) -> None:
        for name, value in given.items():
            if value is not None:
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} does not apply to the {self.name} model")

    def _stage(self, name: str, value: Distribution | Duration | None) -> Distribution | None:
        if name not in self.stages:
            self._refuse(**{name: value})
            return None
        if value is None:
            other = " or --mu (such as 4e-6/s)" * (name == "infectious_period")
            flag = name.replace("_", "-")
            raise InputError(f"the {self.name} model needs --{flag} (such as 3d){other}")
        return as_distribution(value, "the " + name.replace("_", " "))

    @property
    def name(self) -> str:
        return type(self).__name__

    @property
    def mu(self) -> float:
        """The recovery rate per second: one over the mean infectious period."""
        stage = self.infectious_period
        return 1 / stage.mean if stage and stage.mean else 0.0

    @property
    def term(self) -> str | None:
        """Its first and last day, if it has dates."""
        calendar = self.calendar
        if calendar is None or calendar.first_day is None:
            return None
        return f"{calendar.name(0)}:{calendar.name(calendar.days - 1)}"

    @property
    def closed(self) -> tuple[str, ...]:
        return tuple(self.calendar.closed_spans()) if self.calendar else ()

    @property
    def from_outside(self) -> bool:
        """Whether infections keep arriving, so that a run is a term and not one outbreak."""
        rates = (self.introductions, self.admitted_infected, *self.introductions_by_group.values())
        return any(rates) or not self.first_cases

    def __repr__(self) -> str:
        parts = [f"R0 = {self.r0:.4g}"] if self.r0 is not None else []
        if self.r0_range:
            parts = ["R0 = {:g} to {:g}".format(*self.r0_range)]
        parts += [f"beta = {self.beta:.4g}/s"] if self.beta is not None else []
        if self.airborne is not None:
            shares = " to ".join(f"{100 * x:.3g}%" for x in self.airborne_range or [self.airborne])
            parts.append(f"{shares} airborne")
        parts += [f"{stage.replace('_', ' ')} {getattr(self, stage)}" for stage in self.stages]
        for name in ("susceptibility", "infectiousness"):
            if factors := getattr(self, name):
                parts.append(f"{name} " + ", ".join(f"{g} x{x:g}" for g, x in factors.items()))
        if early := self.presymptomatic_period:
            parts.append(
                f"{early} infectious before symptoms (infectiousness "
                f"x{self.presymptomatic_infectiousness:g})"
            )
        if self.asymptomatic or self.asymptomatic_by_group:
            shares = _shares(self.asymptomatic, self.asymptomatic_by_group)
            parts.append(
                f"{shares} without symptoms (infectiousness x{self.asymptomatic_infectiousness:g})"
            )
        if self.immune or self.immune_by_group:
            parts.append(f"{_shares(self.immune, self.immune_by_group)} immune")
        if self.dispersion:
            parts.append(f"dispersion k = {self.dispersion:g}")
        parts += [f"{group} stay {length}" for group, length in self.stay.items()]
        if self.admitted_infected is not None:
            parts.append(f"{100 * self.admitted_infected:.3g}% admitted infected")
        if self.duration is not None and not self.from_outside:
            parts.append(f"stopped after {format_duration(self.duration)}")
        return f"{self.name}: {'; '.join(parts)}"


class SI(Model):
    """Nobody recovers. Runs last one period unless ``duration`` is given. See ``Model``."""


class SIR(Model):
    """Recovery gives lasting immunity. See ``Model`` for the parameters.

    >>> SIR(beta="0.0004/s", infectious_period="3d")
    SIR: beta = 0.0004/s; infectious period 3 d (exponential)
    """

    stages = ("infectious_period",)


class SEIR(Model):
    """SIR with a latent period, in which the infected do not transmit. See ``Model``."""

    stages = ("latent_period", "infectious_period")


class SIS(Model):
    """Recovery gives no immunity. Without ``duration``, gives the endemic level. See ``Model``."""

    stages = ("infectious_period",)
    reinfects = True


class SIRS(Model):
    """Immunity ends after ``immune_period``. See ``Model``."""

    stages = ("infectious_period", "immune_period")
    reinfects = True


MODELS: dict[str, type[Model]] = {
    kind.__name__.lower(): kind for kind in (SIR, SIS, SI, SEIR, SIRS)
}


def _shares(usual: float, by_group: Mapping[str, float]) -> str:
    others = ", ".join(f"{name} {share:.0%}" for name, share in by_group.items())
    return f"{usual:.0%}" + f" ({others})" * bool(others)


def _from_recovery_rate(mu: Rate, infectious_period: object) -> Distribution:
    if infectious_period is not None:
        raise InputError("--mu and --infectious-period say the same thing; give only one")
    rate = parse_rate(mu, "mu")
    if rate == 0:
        raise InputError("mu must be above zero; for a disease with no recovery use the SI model")
    return Distribution("exponential", 1 / rate)


def _factors(
    by_group: Mapping[str, Any] | None,
    what: str,
    check: Callable[[Any, str], Any] = check_number,
    example: str = "0.5",
) -> dict[str, Any]:
    if by_group is not None and not isinstance(by_group, Mapping):
        raise InputError(f"{what} must give a value for each group, such as {{'A': {example}}}")
    return {str(g): check(x, f"{what} of {g}") for g, x in (by_group or {}).items()}


def _stay(length: Distribution | Duration, what: str) -> Distribution:
    stay = as_distribution(length, what)
    check_number(stay.mean, what, zero=False)
    return stay


def _air_shares(given: Any, *, by_beta: bool) -> tuple[float, ...]:
    shares = ends_of(given, "--airborne", check_share)
    if by_beta and 1 in shares:
        raise InputError(
            "with --beta, contacts give a part of R0, so the airborne share must be below 1. For "
            "the air alone, give --r0"
        )
    return shares


def _draws(
    draws: Mapping[str, Sequence[float]] | None, *, by_r0: bool, imports: bool
) -> dict[str, tuple[float, ...]]:
    if not draws:
        return {}
    if not isinstance(draws, Mapping) or not all(
        isinstance(x, Iterable) and not isinstance(x, str) for x in draws.values()
    ):
        raise InputError("draws must give a list of numbers for r0, introductions or both")
    checked = {
        check_choice(name, ("r0", "introductions"), "quantity in draws"): tuple(
            check_number(x, f"a draw of {name}", zero=False) for x in values
        )
        for name, values in draws.items()
    }
    if len({len(x) for x in checked.values()}) > 1 or not all(checked.values()):
        raise InputError("draws are joint, so each quantity needs the same number of them")
    for name, stated in (("r0", by_r0), ("introductions", imports)):
        if name in checked and not stated:
            raise InputError(f"draws of {name} need one value of {name} as their middle")
    return checked


def check_model(model: object) -> Model:
    """Return ``model`` if it is one of the five."""
    if not isinstance(model, SI | SIR | SIS | SEIR | SIRS):
        raise InputError(f"the model must be SI, SIR, SIS, SEIR or SIRS, not {model!r}")
    return model


def changed(model: Model, **values: Any) -> Model:
    """A copy with some already checked fields replaced."""
    other = copy.copy(model)
    other.__dict__.update(values)
    return other


def is_plain(model: Model) -> bool:
    """Whether this is the paper's SIR or SIS: exponential recovery, and everyone alike."""
    return (
        isinstance(model, SIR | SIS)
        and model.infectious_period is not None
        and model.infectious_period.kind == "exponential"
        and not (model.susceptibility or model.infectiousness)
        and model.asymptomatic_infectiousness == 1
        and model.duration is None
        and not (model.airborne or model.airborne_range or model.stay)
        and not (model.presymptomatic_period or model.dispersion)
        and not (model.immune or any(model.immune_by_group.values()))
    )


def is_endemic(model: Model) -> bool:
    """Whether the answer is the quasi-stationary prevalence rather than outbreak sizes."""
    return isinstance(model, SIS) and is_plain(model)


def model_parameters(model: Model) -> dict[str, Any]:
    """The model for a saved result, in seconds."""
    values = {field.name: getattr(model, field.name) for field in fields(model)}
    plain = {k: vars(v) if isinstance(v, Distribution) else v for k, v in values.items()}
    plain["stay"] = {group: vars(length) for group, length in model.stay.items()}
    dates = {"term": model.term, "closed": model.closed, "first_ids": [*model.first_ids]}
    return {"name": model.name.lower(), "mu": model.mu, **plain, **dates}
