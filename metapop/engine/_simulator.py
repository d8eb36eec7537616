"""The Simulator class, and `simulate`."""

import secrets
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from metapop._support import DayLike, warn
from metapop.engine._ensembles import Ensemble, run_ensemble
from metapop.engine._inputs import Intervention, Setup, Tables, check_given, make_calendar
from metapop.engine._methods import Run
from metapop.engine._packing import make_plan
from metapop.engine._results import Result
from metapop.errors import SimulationError
from metapop.graph import Network
from metapop.model import Model, checked_model

Initial = Mapping[Any, Mapping[str, float]]


class Simulator:
    """A graph and a model, checked and packed once, to be run many times.

    It takes the arguments of `simulate`. Any number of threads may run it at once. Setting
    the graph's attributes later does not reach it. To save memory, it and its results share the
    graph's arrays of daily flows, so replace such an array (``flow = flow / 2``) and do not
    change it in place (``flow /= 2``).

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000})
    >>> sim = Simulator(G, mp.models.SIR(gamma=0.2), initial={"A": {"I": 1}}, days=200)
    >>> [round(sim.run(params={"beta": beta})["R"].iloc[-1, 0]) for beta in (0.3, 0.6)]
    [584, 941]
    """

    def __init__(
        self,
        G: nx.Graph,
        model: Model,
        *,
        initial: Initial | None = None,
        start: DayLike | None = None,
        end: DayLike | None = None,
        days: int | None = None,
        params: Mapping[str, Any] | None = None,
        interventions: Iterable[Intervention] = (),
        method: str = "ode",
        seed: int | None = None,
        rtol: float = 1e-6,
        steps_per_day: int | None = None,
    ) -> None:
        network, model = Network.of(G), checked_model(model)
        calendar = make_calendar(network, start, end, days)
        self._setup = Setup.of(network, model, calendar, initial, params, interventions)
        self._plan = make_plan(self._setup, method, rtol, steps_per_day)
        self._seed = checked_seed(seed)
        for message in self._plan.warnings:
            warn(message)

    def run(
        self,
        *,
        params: Mapping[str, Any] | None = None,
        initial: Initial | None = None,
        seed: int | None = None,
    ) -> Result:
        """Run once. `params` go on top of the simulator's; `initial` and `seed` replace its own."""
        tables, state = self._setup.tables_with(params), self._setup.state_with(initial)
        return self._run(tables, state, self._chosen_seed(seed))

    def ensemble(
        self,
        runs: int | pd.DataFrame,
        *,
        seed: int | None = None,
        keep: Callable[[Result], Any] | None = None,
        workers: int | None = None,
        executor: Any = None,
    ) -> Ensemble:
        """Run many times, on every core or on a cluster.

        Parameters
        ----------
        runs : int or DataFrame
            A count, or one set of values a row. A column is a parameter or a compartment's
            initial size: ``"beta"``, ``"I[Wuhan]"``, ``"beta[Wuhan]@2020-01-24.."``.
        seed : int, optional
            A run's random numbers depend only on this and on its row.
        keep : function, optional
            Reduces each Result where it is made, so that memory stays flat.
        workers : int, optional
            Threads to use (default: one a core). With `executor`, how many workers it has.
        executor : dask.distributed.Client or concurrent.futures.Executor, optional

        Examples
        --------
        >>> import metapop as mp
        >>> G = mp.region_graph({"A": 5000, "B": 5000}, [("A", "B", 20), ("B", "A", 20)])
        >>> model = mp.models.SIR(beta=0.5, gamma=0.2)
        >>> sim = Simulator(G, model, initial={"A": {"I": 5}}, days=40, method="stochastic")
        >>> sim.ensemble(20, seed=1, keep=mp.Result.arrival).arrival().shape
        (20, 2)
        """
        return run_ensemble(self, runs, self._chosen_seed(seed), keep, workers, executor)

    def __repr__(self) -> str:
        network = self._setup.network
        return (
            f"<Simulator of {self._setup.model.name} on {len(network.index):,} regions and "
            f"{len(network.origin):,} edges, {self._setup.calendar}, "
            f"coupling {network.coupling!r}, method {self._plan.method!r}>"
        )

    def _chosen_seed(self, seed: int | None) -> int | None:
        seed = self._seed if seed is None else checked_seed(seed)
        if self._plan.method != "stochastic":
            return None
        return secrets.randbits(48) if seed is None else seed

    def _run(
        self,
        tables: Tables,
        state: np.ndarray,
        seed: int | None = None,
        number: int = 0,
        cancel: threading.Event | None = None,
    ) -> Result:
        """Run with parameters as they are before interventions. `seed` is from `_chosen_seed`."""
        from metapop.engine._methods import solve  # loads Numba

        setup = self._setup
        tables = setup.schedule.applied_to(tables)
        check_given(tables, setup.network.index, setup.calendar)
        run = Run(self._plan, tables, state)
        stream = None if seed is None else np.random.SeedSequence(seed, spawn_key=(number,))
        solve(run, stream, cancel)
        return self._result(run.history, tables, seed)

    def _result(self, history: np.ndarray, tables: Tables, seed: int | None) -> Result:
        setup, plan = self._setup, self._plan
        context = setup.network, setup.calendar, history, tables, setup.schedule.interventions
        return Result(setup.model, plan.method, seed, *context, plan.warnings)


def simulate(
    G: nx.Graph,
    model: Model,
    *,
    initial: Initial | None = None,
    start: DayLike | None = None,
    end: DayLike | None = None,
    days: int | None = None,
    params: Mapping[str, Any] | None = None,
    interventions: Iterable[Intervention] = (),
    method: str = "ode",
    seed: int | None = None,
    rtol: float = 1e-6,
    steps_per_day: int | None = None,
) -> Result:
    """Run a model in every region of a graph, with people travelling along its edges.

    Parameters
    ----------
    G : networkx.DiGraph
        Nodes have a ``population`` in people, and edges a ``flow`` in people per day.
    model : Model
    initial : mapping, optional
        ``{region: {compartment: people}}``. They are taken from the model's first compartment.
    start, end : date, optional
        The date of the initial state, and the last date. Dated flows supply both.
    days : int, optional
        The length of the run, in place of `end`.
    params : mapping, optional
        Each value is a number, a mapping or Series by region, a dated Series, or a DataFrame
        of dates by regions. They override the model's defaults and the nodes' ``params``.
    interventions : list of Intervention, optional
    method : {"ode", "daily", "stochastic"}
        Differential equations, the one-day difference equation, or whole people at random.
    seed : int, optional
        Makes a stochastic run repeatable.
    rtol : float
        The relative error allowed in each step of ``"ode"``.
    steps_per_day : int, optional
        The steps of ``"stochastic"``. Default: 24.

    Returns
    -------
    Result

    Examples
    --------
    >>> import metapop as mp
    >>> G = mp.region_graph({"A": 1000, "B": 1000}, [("A", "B", 10), ("B", "A", 10)])
    >>> simulate(G, mp.models.SIR(beta=0.4, gamma=0.2), initial={"A": {"I": 10}}, days=60)
    <Result of SIR on 2 regions, day 0 to day 60, method 'ode'>
    """
    return Simulator(
        G,
        model,
        initial=initial,
        start=start,
        end=end,
        days=days,
        params=params,
        interventions=interventions,
        method=method,
        seed=seed,
        rtol=rtol,
        steps_per_day=steps_per_day,
    ).run()


def checked_seed(seed: object) -> int | None:
    if seed is None:
        return None
    if not isinstance(seed, int | np.integer) or isinstance(seed, bool) or seed < 0:
        raise SimulationError(f"seed is {seed!r}. Give a whole number, zero or more.")
    return int(seed)
