"""From numbers to a verdict: on one check, and on a limit state that has several routes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from platemodel.case.schema import Case
from platemodel.results.records import met_tolerance
from stiffplate.eurocode.dimensions import dimensions
from stiffplate.eurocode.records import Check, Dimension, LimitState
from stiffplate.result import Result

# An estimate from a refinement that was cut short is itself uncertain.
_DISTRUST = 2.0


class NotMade(Exception):
    """Why a check cannot be made."""


def yield_stress(case: Case) -> float:
    if case.material.fy is None:
        raise NotMade("material.fy is not given")
    return case.material.fy


@dataclass(frozen=True)
class Rule:
    """A check before it has numbers."""

    clause: str
    name: str
    formula: str
    sides: Dimension | None = None
    """What its demand and its resistance measure, unless they are pure numbers."""

    def not_made(self, reason: str, **details: Any) -> Check:
        details.setdefault("dimensions", dimensions(details.get("inputs", ()), self.sides))
        return Check(clause=self.clause, name=self.name, formula=self.formula, reason=reason, **details)

    def attempt(self, make: Callable[[], Check]) -> Check:
        try:
            return make()
        except NotMade as reason:
            return self.not_made(str(reason))

    def judge(
        self,
        demand: float,
        resistance: float,
        results: Iterable[Result] = (),
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        **details: Any,
    ) -> Check:
        """Compare the two, allowing for the error of the analyses that they come from."""
        results, notes, remarks = list(results), list(notes), list(warnings)
        details.setdefault("dimensions", dimensions(details.get("inputs", ()), self.sides))
        utilisation = demand / resistance
        estimates = [result.error_estimate for result in results]
        error = None if None in estimates else max(filter(None, estimates), default=0.0 if results else None)
        if not all(map(met_tolerance, results)):
            if error is None or abs(utilisation - 1) <= _DISTRUST * error * max(utilisation, 1):
                size = "is not known" if error is None else f"of {error:.1%} is too large to decide"
                reason = f"the analysis missed its tolerance, and its error {size}; it gave {utilisation:.3f}"
                return self.not_made(reason, notes=(*notes, *remarks), **details)
            remarks.append(
                f"The analysis missed its tolerance, but its error of {error:.1%} cannot change the verdict."
            )
        elif results and error is None:
            remarks.append("The discretisation is fixed by the case, so its error is not known.")
        elif error and abs(utilisation - 1) <= error:
            remarks.append(f"The margin is within the estimated error of {error:.2%}; lower analysis.tolerance.")
        return Check(
            clause=self.clause,
            name=self.name,
            formula=self.formula,
            demand=demand,
            resistance=resistance,
            utilisation=utilisation,
            # A load exactly at its limit must not fail by rounding.
            passed=bool(utilisation <= 1 + 1e-9),
            error_estimate=error,
            notes=(*notes, *remarks),
            warnings=tuple(remarks),
            imperfections=tuple(results[0].imperfections if results else ()),
            result=results[0] if results else None,
            **details,
        )


@dataclass(frozen=True)
class Route:
    """Checks that together verify a limit state."""

    checks: Sequence[Check]
    decisive: bool = False
    """A plastic analysis finds the resistance itself, where the other routes only bound it from below."""
    bound: Literal["lower", "upper"] | None = None
    """A lower bound on the resistance can only pass the plate, and an upper one only fail it."""

    @property
    def passed(self) -> bool | None:
        outcomes = [check.passed for check in self.checks]
        if False in outcomes:
            return None if self.bound == "lower" else False
        return None if None in outcomes or not outcomes or not self.applies or self.bound == "upper" else True

    @property
    def applies(self) -> bool:
        """Whether the plate meets the premises of all its formulas."""
        return not any(check.needs for check in self.checks)


def decide(
    name: str, routes: Sequence[Route], others: Sequence[Check] = (), required: bool = True
) -> tuple[LimitState, list[Check]]:
    """A decisive route governs; else the first that passes; else the first that fails. `others` never govern."""
    ranked = (
        *(route for route in routes if route.decisive and route.passed is not None),
        *(route for route in routes if route.passed),
        *(route for route in routes if route.passed is False),
    )
    governing = ranked[0].checks if ranked else ()
    listed = {id(check): check for check in (*(check for route in routes for check in route.checks), *others)}
    checks = [
        check.model_copy(update={"limit_state": name, "governs": any(check is other for other in governing)})
        for check in listed.values()
    ]
    if not ranked:
        reasons = dict.fromkeys(check.reason for route in routes for check in route.checks if check.reason)
        needs = dict.fromkeys(need for route in routes for check in route.checks for need in check.needs)
        reasons |= dict.fromkeys([f"the formulas need {' and '.join(needs)}"] * bool(needs))
        exceeded = [
            check for route in routes if route.bound == "lower" for check in route.checks if check.passed is False
        ]
        reasons |= dict.fromkeys(
            f"{check.clause} is exceeded, at {check.utilisation:.3f}, but is only a lower bound"
            for check in exceeded[:1]
        )
        state = LimitState(
            name=name, required=required, passed=None, clause=None, utilisation=None, reason="; ".join(reasons)
        )
        return state, checks
    worst = max(governing, key=lambda check: check.utilisation or 0.0)
    state = LimitState(
        name=name, required=required, passed=ranked[0].passed, clause=worst.clause, utilisation=worst.utilisation
    )
    return state, checks
