"""Price the note and the max-call of assets.py with DAL."""

import time
from datetime import timedelta
from functools import cache, partial
from itertools import product

import assets_cases as cases
from assets_cases import Quote, Setting
from scripts_cases import DIVIDEND, RATE, SPOT, TODAY, VOL, YEAR
from scripts_dal import EVENTS, library, surface, to_date


def value(events: list[str], days: list[int], model: object, paths: int, **keys: object) -> Quote:
    dal = library()
    dal.EvaluationDate_Set(to_date(TODAY))
    features = dal.ScriptProductSettings_(regression_features=keys.pop("features", None))
    dates = [to_date(TODAY + timedelta(day)) for day in days]
    trade = dal.Product_New(dates, events, settings=features)
    settings = dal.MonteCarloSettings_(compiled=True, **keys)
    start = time.process_time()
    result = dal.MonteCarlo_ValueWithSettings(trade, model, paths, simulation=settings)
    return Quote(time.process_time() - start, result["PV"])


def black_scholes(names: str, terms: tuple[float, ...], correlations: list[list[float]]) -> object:
    dal, (spot, vol, dividend, rate), n = library(), terms, len(names)
    indices, matrix = [f"EQ[{name}]" for name in names], dal.DoubleMatrix_(correlations)
    return dal.CorrelatedBSModelData_New(
        indices, [spot] * n, [vol] * n, [dividend] * n, rate, matrix
    )


@cache
def note_model(step: int | None, trial: int) -> object:
    """With a step in days the vols are local."""
    dal, names, correlations = library(), cases.NOTE_ASSETS, cases.NOTE_CORRELATIONS[trial]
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


def note(step: int | None, bridge: bool, trial: int, paths: int) -> Quote:
    each, last = (
        text.format(**cases.NOTE_TERMS).replace("spot()", "worst")
        for text in EVENTS["autocallable"]
    )
    each = f"worst = min({', '.join(f'FIX(EQ[{name}])' for name in cases.NOTE_ASSETS)}) {each}"
    events = [each] * (len(cases.NOTE_DAYS) - 1) + [f"{each} {last}"]
    return value(events, cases.NOTE_DAYS, note_model(step, trial), paths, use_bb=bridge)


def note_settings(local: bool) -> list[Setting]:
    return [
        Setting(
            f"Sobol{', bridge' * bridge}{f', steps of {step} days' * local}",
            partial(note, step, bridge),
        )
        for step, bridge in product((91, 46, 23, 13, 7) if local else (None,), (True, False))
    ]


def max_call(leaders: int, degree: int, share: int, trial: int, paths: int) -> Quote:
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
        [event] * len(cases.CALL_DAYS),
        cases.CALL_DAYS,
        model,
        paths // 2,
        features=[f"VAR[{name}]" for name in names],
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
            partial(max_call, leaders, degree, share),
            4096,
        )
        for leaders, degree, share in product((2, 3), (3, 2), (4, 1))
    ]
