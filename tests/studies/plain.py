"""The four studies in plain NumPy, pandas and SciPy, from the papers' equations and `data/`.

Nothing here imports metapop. Each study's function returns its figures by name.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

DAY = pd.Timedelta(days=1)
WUHAN_PEOPLE, K = 14_186_500, 105.7837644 / 10_507_000 * 10_000
JANUARY = pd.date_range("2020-01-01", "2020-01-23")


def table(name):
    frame = pd.read_csv(
        Path(__file__).parents[2] / "data" / f"{name}.csv", index_col=0, dtype={0: str}
    )
    return frame.set_axis(pd.to_datetime(frame.index)) if frame.index.name == "date" else frame


def wuhan_index(direction):
    return table("wuhan_index").query("direction == @direction")["index"]


def solve(slope, first, days):
    """Return a row for each day from 0."""
    options = {"t_eval": np.arange(days + 1), "rtol": 1e-10, "atol": 1e-9}
    return integrate.solve_ivp(slope, (0, days), first, "DOP853", **options).y.T


def logistic(t, beta):
    return WUHAN_PEOPLE / (1 + (WUHAN_PEOPLE - 1) * np.exp(-beta * t))


def growth(onsets):
    t = (onsets.index - pd.Timestamp("2019-12-09")).days.to_numpy()
    [beta], [[variance]] = optimize.curve_fit(logistic, t, onsets, [0.2])
    reach = stats.t.ppf(0.975, len(t) - 1) * np.sqrt(variance)
    r2 = 1 - np.mean((logistic(t, beta) - onsets) ** 2) / np.var(onsets.to_numpy())
    return {"beta": beta, "low": beta - reach, "high": beta + reach, "R2": r2}


def travel_rates():
    """Per person in Wuhan and day, as days by provinces."""
    shares = table("provinces")["wuhan_share"] / 100
    leaving = wuhan_index("out")[JANUARY] / K * 10_000 / WUHAN_PEOPLE
    return pd.DataFrame(np.outer(leaving, shares), JANUARY, shares.index)


def first_day(values, threshold):
    reached = values >= threshold
    return reached.idxmax().where(reached.any())


def equation_9(beta):
    """Each province's first day with one infected person, by the difference equation."""
    rates, people = travel_rates(), table("provinces")["population"].astype(float)
    people["420000"] -= WUHAN_PEOPLE
    wuhan, provinces, rows = (
        np.array([WUHAN_PEOPLE - 102.0, 102]),
        np.array([people, 0 * people]),
        [],
    )
    for rate in rates.to_numpy():
        new, new_there = (beta * S * i / (S + i) for S, i in (wuhan, provinces))
        provinces = provinces + np.outer(wuhan, rate) + [-new_there, new_there]
        wuhan = wuhan * (1 - rate.sum()) + [-new, new]
        rows.append(provinces[1])
    return first_day(pd.DataFrame(rows, JANUARY, rates.columns), 1)


def arrival():
    onsets, rail = table("wuhan_onsets")["cumulative"], table("wuhan_rail")
    net = (wuhan_index("out") - wuhan_index("in"))["2020-01-10":].sum() / K * 10_000
    prison = optimize.brentq(lambda beta: 2077 / (1 + 2076 * np.exp(-19 * beta)) - 207, 0, 1)
    figures = {
        "k": K,
        "Wuhan's net outflow, 01-10 to 01-23": net,
        "Correlation of the index with rail passengers": stats.pearsonr(*rail.T.to_numpy())[0],
        "The same without 01-22": stats.pearsonr(*rail.drop("2020-01-22").T.to_numpy())[0],
        "Fit through 01-20: beta": growth(onsets[:"2020-01-20"])["beta"],
        "R0 at beta 0.2070": 1 + 7.5 * 0.2070,
        "Prison outbreak: beta": prison,
        "Prison outbreak: R0": 1 + 7.5 * prison,
        "Prison outbreak: days to double": np.log(2) / prison,
    }
    for day in ("12-30", "12-31"):
        fitted = growth(onsets[: f"2019-{day}"].resample("D").ffill())
        figures |= {f"Fit through {day}: {name}": value for name, value in fitted.items()}
    known = table("province_arrivals").drop(columns="name").dropna().apply(pd.to_datetime)
    seen = known["observed"]

    def gaps(days, other):
        return ((days - other)[known.index] / DAY).abs()

    for beta in ("0.2213", "0.2159", "0.2070"):
        yesterday = logistic((JANUARY - pd.Timestamp("2019-12-10")).days.to_numpy(), float(beta))
        imports = travel_rates().mul(yesterday, axis=0).cumsum()[known.index]
        expected = first_day(imports, 1)
        near = (gaps(expected, known[f"paper_beta_{beta}"]) <= 1).sum()
        figures[f"beta {beta}: provinces within a day of the paper"] = near
        figures[f"beta {beta}: mean error, days"] = gaps(expected, seen).mean()
        figures[f"beta {beta}: the same by equation 9"] = gaps(equation_9(float(beta)), seen).mean()
    low, high = (first_day(1 - np.exp(-imports), chance) for chance in (0.05, 0.95))
    return figures | {
        "Mean error of one date for every province": gaps(seen.median(), seen).mean(),
        "Observed days in the 90% interval, of 29": ((low <= seen) & ~(high < seen)).sum(),
        "Mean width of that interval, days": gaps(high.fillna(JANUARY[-1]), low).mean(),
    }


BETA, SIGMA, RHO, THETA, NU = 2.0389e-9, 1 / 5, 0.6834, 1.6003, 1.5008
DELTA_I, DELTA_Q, ALPHA, GAMMA_I, GAMMA_A = 0.1328, 0.1259, 0.0009, 0.1029, 0.2978


def hubei_slope(_, flat, c, q, flows):
    """Of S, E, I, A, Eq, Sq and all admissions. The rest changes nothing that is reported."""
    state = flat.reshape(7, -1)
    S, E, ill, A, Eq, Sq, _ = state
    contacts = c * S * (ill + THETA * A + NU * E)
    change = np.array(
        [
            Sq / 14 - (BETA + (1 - BETA) * q) * contacts,
            BETA * (1 - q) * contacts - SIGMA * E,
            SIGMA * RHO * E - (DELTA_I + GAMMA_I + ALPHA) * ill,
            SIGMA * (1 - RHO) * E - GAMMA_A * A,
            BETA * q * contacts - DELTA_Q * Eq,
            (1 - BETA) * q * contacts - Sq / 14,
            DELTA_I * ill + DELTA_Q * Eq,
        ]
    )
    mix = state[:4] / state[:4].sum(axis=0)
    change[:4] += mix @ flows - mix * flows.sum(axis=1)
    return change.ravel()


def hubei_run(cities, resume=None, stage=1):
    """Return the state on each date. Wuhan is the first city."""
    shares = (cities["wuhan_share"] / cities["wuhan_share"].sum()).fillna(0).to_numpy()

    def migrants(index, first):
        return dict(
            zip(pd.date_range(first, periods=len(index)), 3.5e6 * index / index.sum(), strict=True)
        )

    leaving, returning = migrants(wuhan_index("out")["2020-01-10":], "2020-01-11"), {}
    if resume:
        returning = migrants(wuhan_index("in")["2019-02-08":"2019-03-01"], resume - 2 * DAY)
    state = np.zeros((7, len(cities)))
    state[0], state[1:, 0] = cities["population"], (600.011, 409.9978, 30.0278, 20, 739, 41)
    state[0, 0] -= state[1:, 0].sum() + 2  # and two have recovered
    states = {}
    for day in pd.date_range("2020-01-11", "2020-03-22"):
        now = 1 + (day >= pd.Timestamp("2020-01-31")) + (day >= pd.Timestamp("2020-02-05"))
        now = stage if resume and day > resume else now
        flows = np.zeros((len(cities),) * 2)
        flows[0], flows[:, 0] = leaving.get(day, 0) * shares, returning.get(day, 0) * shares
        today = cities[f"c{now}"].to_numpy(), cities[f"q{now}"].to_numpy(), flows
        end = integrate.solve_ivp(hubei_slope, (0, 1), state.ravel(), args=today, rtol=1e-8)
        state = states[str(day.date())] = end.y[:, -1].reshape(state.shape)
    return states


def hubei():
    cities = table("hubei_cities")
    closed, figures = hubei_run(cities), {}
    days_infectious = NU / SIGMA + RHO / (DELTA_I + GAMMA_I + ALPHA) + THETA * (1 - RHO) / GAMMA_A
    susceptible = cities["population"], closed["2020-01-30"][0], closed["2020-02-04"][0]
    for stage, S in enumerate(susceptible, 1):
        number = BETA * cities[f"c{stage}"] * (1 - cities[f"q{stage}"]) * S * days_infectious
        figures[f"Stage {stage}: Wuhan's reproduction number"] = number["420100"]
        figures[f"Stage {stage}: largest gap in 16 cities"] = max(
            abs(number - cities[f"Rc{stage}"])
        )
        if stage == 1:
            figures["Stage 1: Jingmen's reproduction number"] = number["420800"]
        else:
            figures[f"Stage {stage}: cities below 1"] = (number < 1).sum()
    early, final = closed["2020-01-23"][-1, 0], closed["2020-03-22"][-1]
    for day, stage in [("02-17", 1), ("02-24", 1), ("03-02", 1), ("03-02", 2)]:
        extra = hubei_run(cities, pd.Timestamp(f"2020-{day}"), stage)["2020-03-22"][-1] - final
        control = " under strong control" * (stage == 2)
        figures[f"Extra admissions, resuming {day}{control}"] = extra.sum()
    jingzhou = cities.index.get_loc("421000")
    return figures | {
        "Wuhan's admissions by 01-23": early,
        "The same, times rho": RHO * early,
        "Wuhan's admissions by 03-22, with no return": final[0],
        "Jingzhou's rise in that case, percent": 100 * extra[jingzhou] / final[jingzhou],
    }


def siar(days=120, first=46, beta=0.0434, alpha=0.0073, C0=23, delta=0.36096):
    """Return the undiagnosed, those in hospital and all reported cases, by day."""

    def slope(_, state):
        ill, A, reported = state
        susceptible = 1 - (ill + reported) / 96_050_000
        new = beta * C0 * np.exp(-alpha * reported) * susceptible * ill
        return new - ill / 9.64, ill / 9.64 - delta * A, ill / 9.64

    return solve(slope, [first, 9, 9], days).T


def henan():
    reports = table("henan_cases")["cumulative"]
    days = (reports.index - pd.Timestamp("2020-01-23")).days.to_numpy()

    def errors(values):
        return siar(days.max(), *values)[2][days] - reports.to_numpy()

    paper = np.array([46, 0.0434, 0.0073])
    best = paper * np.exp(optimize.least_squares(lambda x: errors(paper * np.exp(x)), [0] * 3).x)
    return {
        "Final size": siar()[2, -1],
        **{f"Final size with C0 = {C0}": siar(C0=C0)[2, -1] for C0 in (25, 20)},
        "Day of the peak in hospital": siar()[1].argmax(),
        **{f"The same with delta = {d}": siar(delta=d)[1].argmax() for d in (0.5, 0.8)},
        "Final size with delta = 0.8": siar(delta=0.8)[2, -1],
        "Duration, days": (siar()[0] < 1).argmax(),
        "RMSE on the 13 reports": np.sqrt(np.mean(errors(paper) ** 2)),
        "Refit: RMSE": np.sqrt(np.mean(errors(best) ** 2)),
        **dict(zip(["Refit: I(0)", "Refit: beta", "Refit: alpha"], best, strict=True)),
        "Refit: final size": siar(500, *best)[2, -1],
    }


def chongqing():
    """Arrays hold Chongqing, then Hubei."""
    people, births = np.array([31_017_900, 59_170_000]), np.array([868, 682_000 / 365])
    mu, d = np.array([593, 413_700 / 365]) / people, np.array([0.001, 0.004])
    theta, tracing, g = np.array([0.9, 0.2]), np.array([0.9, 0.1]), 1 / 5.2
    moving = np.array([[-44_500, 49_000], [44_500, -49_000]]) / people

    def cases(seeds, days, days_of_travel=0, e=tracing):
        """Chongqing's admissions. The seeds are E, I, Q and H."""

        def slope(_, flat, travel):
            S, E, ill, R, Q, H, _ = state = flat.reshape(7, 2)
            new = np.array([1e-4, 0.5]) * S * (ill + 0.1 * E) / state[:4].sum(axis=0)
            admitted = g * Q + theta * ill
            change = np.array(
                [
                    births - new - mu * S,
                    new - (g + e + mu) * E,
                    g * E - (theta + 0.1 + mu + d) * ill,
                    0.1 * (ill + H) - mu * R,
                    e * E - (g + mu) * Q,
                    admitted - (0.1 + mu + d) * H,
                    admitted,
                ]
            )
            change[:4] += travel * state[:4] @ moving.T
            return change.ravel()

        E, ill, Q, H = seeds = np.transpose(seeds)
        state = np.ravel([people - seeds.sum(axis=0), E, ill, [0, 0], Q, H, H])
        for day in range(days):
            state = solve(lambda t, y, on=day < days_of_travel: slope(t, y, on), state, 1)[-1]
        return state[-2]

    def r0(travel):
        same, none = np.eye(2), np.zeros((2, 2))
        new = np.block([[0.05 * same, 0.5 * same], [none, none]])
        exits = [np.diag(rate) - travel for rate in (g + tracing + mu, theta + 0.1 + mu + d)]
        removal = np.block([[exits[0], none], [-g * same, exits[1]]])
        return abs(np.linalg.eigvals(new @ np.linalg.inv(removal))).max()

    alone, in_hubei = [[110, 38, 320, 110], [0] * 4], [[0] * 4, [600, 410, 0, 0]]
    stops = {"stopped on 01-21": 10, "stopped on 01-26": 15, "never stopped": 46}
    return {
        "Chongqing alone: cases by 02-25": cases(alone, 30),
        "The same with no tracing": cases(alone, 30, e=0),
        "R0 at beta 0.5, with travel stopped": r0(0),
        "R0 at beta 0.5, with travel": r0(moving),
        **{f"Cases from travel, {name}": cases(in_hubei, 46, days) for name, days in stops.items()},
    }
