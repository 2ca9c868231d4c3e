"""Price the note and the max-call of assets.py with DAL."""

import time
from datetime import timedelta
from functools import cache, partial
from itertools import product

import assets_cases as cases
from assets_cases import Setting, each_trial
from scripts_cases import DIVIDEND, RATE, SPOT, TODAY, VOL, YEAR, Run
from scripts_dal import EVENTS, library, surface, to_date


def trade_of(events: list[str], days: list[int], features: list[str] | None = None) -> object:
    dal = library()
    dal.EvaluationDate_Set(to_date(TODAY))
    settings = dal.ScriptProductSettings_(regression_features=features)
    return dal.Product_New([to_date(TODAY + timedelta(d)) for d in days], events, settings=settings)


def value(trade: object, model: object, paths: int, **keys: object) -> Run:
    dal = library()
    settings = dal.MonteCarloSettings_(compiled=True, **keys)
    start = time.process_time()
    result = dal.MonteCarlo_ValueWithSettings(trade, model, paths, simulation=settings)
    return Run(time.process_time() - start, [result["PV"]])


def black_scholes(names: str, terms: tuple[float, ...], correlations: list[list[float]]) -> object:
    dal, (spot, vol, dividend, rate), n = library(), terms, len(names)
    indices, matrix = [f"EQ[{name}]" for name in names], dal.DoubleMatrix_(correlations)
    return dal.CorrelatedBSModelData_New(
        indices, [spot] * n, [vol] * n, [dividend] * n, rate, matrix
    )


@cache
def note_model(step: int | None) -> object:
    """With a step in days the vols are local."""
    dal, names, correlations = library(), cases.NOTE_ASSETS, cases.NOTE_CORRELATIONS
    if step is None:
        return black_scholes(names, (SPOT, VOL, DIVIDEND, RATE), correlations)
    longest = 1.0001 * step / YEAR
    parts = [
        dal.HybridLocalVolEquityData_New(
            name, f"EQ[{name}]", "USD", f"W_{name}", SPOT, DIVIDEND, surface(), longest
        )
        for name in names
    ]
    parts.append(dal.HybridDeterministicRateData_New("rate", "USD", RATE))
    factors = [f"W_{name}" for name in names]
    links = dal.HybridConstantCorrelationData_New("links", factors, dal.DoubleMatrix_(correlations))
    return dal.HybridModelData_New("shares", "USD", parts, links)


def note(step: int | None, bridge: bool, paths: int) -> Run:
    """DAL shifts its Sobol points only for a trade with an exercise.

    So the trials are of the note with a worthless one, and the time is of the note without it.
    """
    each, last = (
        text.format(**cases.NOTE_TERMS).replace("spot()", "worst")
        for text in EVENTS["autocallable"]
    )
    each = f"worst = min({', '.join(f'FIX(EQ[{name}])' for name in cases.NOTE_ASSETS)}) {each}"
    events = [each] * (len(cases.NOTE_DAYS) - 1) + [f"{each} {last}"]
    dal, model, plain = library(), note_model(step), trade_of(events, cases.NOTE_DAYS)
    seconds = min(value(plain, model, paths, use_bb=bridge).seconds for _ in range(2))
    events[-1] += " EXERCISE 0"
    shifts = dal.MonteCarloSettings_(
        compiled=True,
        use_bb=bridge,
        lsmc_rqmc_replicates=cases.NOTE_TRIALS,
        lsmc_training_paths=256,
    )
    shifted = trade_of(events, cases.NOTE_DAYS, ["EQ[A]"])
    explained = dal.ScriptSimulation_Explain(shifted, model, paths, simulation=shifts)
    return Run(seconds, explained["uncertainty"]["replicate_means"])


def note_settings(local: bool) -> list[Setting]:
    return [
        Setting(
            f"Sobol{', bridge' * bridge}{f', steps of {step} days' * local}",
            partial(note, step, bridge),
        )
        for step, bridge in product((91, 46, 23) if local else (None,), (True, False))
    ]


def max_call(leaders: int, degree: int, share: int, trial: int, paths: int) -> Run:
    """It regresses on the highest one, two or three spots. A seed needs two replicates."""
    names = ["first", "second", "third"][:leaders]
    event = " ".join(f"{name} = 0" for name in names[1:]) + " first = FIX(EQ[A])"
    for asset in cases.CALL_ASSETS[1:]:
        for place in range(leaders - 1, 0, -1):
            own, above = names[place], names[place - 1]
            event += f" {own} = max({own}, min({above}, FIX(EQ[{asset}])))"
        event += f" first = max(first, FIX(EQ[{asset}]))"
    event += f" EXERCISE max(first - {cases.CALL_SPOT}, 0)"
    places = range(len(cases.CALL_ASSETS))
    model = black_scholes(
        cases.CALL_ASSETS,
        (cases.CALL_SPOT, cases.CALL_VOL, cases.CALL_DIVIDEND, cases.CALL_RATE),
        [[float(i == k) for i in places] for k in places],
    )
    return value(
        trade_of([event] * len(cases.CALL_DAYS), cases.CALL_DAYS, [f"VAR[{n}]" for n in names]),
        model,
        paths // 2,
        use_bb=True,
        lsmc_basis_degree=degree,
        lsmc_training_paths=paths // share,
        lsmc_rqmc_replicates=2,
        lsmc_training_seed=trial,
        lsmc_pricing_seed=100 + trial,
    )


def max_call_settings() -> list[Setting]:
    """The highest spot alone leaves 3% behind, so it is not tried."""
    return [
        Setting(
            f"Sobol, bridge, the best {leaders} spots, degree {degree}, fit on 1/{share}",
            each_trial(cases.CALL_TRIALS, partial(max_call, leaders, degree, share)),
            4096,
        )
        for leaders, degree, share in product((2, 3), (3, 2), (4, 1))
    ]
