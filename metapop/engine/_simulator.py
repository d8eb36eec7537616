"""The Simulator class, and `simulate`."""

import copy
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

import networkx as nx
import pandas as pd

from metapop._support import DayLike, did_you_mean
from metapop.engine._ensembles import Ensemble, run_ensemble
from metapop.engine._inputs import Intervention
from metapop.engine._results import Result
from metapop.engine._runs import Run, Solver, prepare
from metapop.errors import SimulationError
from metapop.model import Model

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
        self._solver = prepare({k: given for k, given in locals().items() if k in _ARGUMENTS})

    def replace(self, **arguments: Any) -> Self:
        """Return a copy with other arguments. Only what they change is checked and packed again.

        Each takes the place of the old one whole, so new `params` do not go on top of the old.
        A new `end` or `days` takes the place of either, and `steps_per_day` goes with its method.

        Examples
        --------
        >>> import metapop as mp
        >>> sim = Simulator(mp.region_graph({"A": 1000}), mp.models.SI(beta=0.2), days=30)
        >>> sim.replace(days=60, method="daily").run()
        <Result of SI on 1 regions, day 0 to day 60, method 'daily'>
        """
        for name in arguments.keys() - _ARGUMENTS:
            raise TypeError(f"unknown argument {name!r}.{did_you_mean(name, _ARGUMENTS)}")
        twin = copy.copy(self)
        twin._solver = prepare(arguments, self._solver)  # noqa: SLF001
        return twin

    def start(
        self,
        params: Mapping[str, Any] | None = None,
        initial: Initial | None = None,
        seed: int | None = None,
    ) -> Run:
        """Begin a `Run` that you advance yourself. The arguments are those of `run`."""
        inputs, seed = self._solver.inputs, self._solver.chosen_seed(seed)
        return Run(self._solver, inputs.tables_with(params), inputs.state_with(initial), seed)

    def run(
        self,
        *,
        params: Mapping[str, Any] | None = None,
        initial: Initial | None = None,
        seed: int | None = None,
    ) -> Result:
        """Run once. `params` go on top of the simulator's; `initial` and `seed` replace its own."""
        run = self.start(params, initial, seed)
        run.advance(len(self._solver.inputs.calendar.steps))
        return run.result()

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
        seed = self._solver.chosen_seed(seed)
        return run_ensemble(self._solver, runs, seed, keep, workers, executor)

    def __repr__(self) -> str:
        inputs, network = self._solver.inputs, self._solver.inputs.network
        return (
            f"<Simulator of {inputs.model.name} on {len(network.index):,} regions and "
            f"{len(network.origin):,} edges, {inputs.calendar}, "
            f"coupling {network.coupling!r}, method {self._solver.method!r}>"
        )


_ARGUMENTS = frozenset(inspect.signature(Simulator).parameters)


def solver_of(sim: object) -> Solver:
    """Return what a simulator has checked and packed, for reading."""
    if not isinstance(sim, Simulator):
        raise SimulationError(
            f"sim is a {type(sim).__name__}. Give a Simulator, which takes the same arguments "
            "as simulate."
        )
    return sim._solver  # noqa: SLF001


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
    method : {"ode", "daily", "stochastic", "exact"}
        Differential equations, the one-day difference equation, or whole people at random: with
        large counts moved in bulk, or with every event drawn.
    seed : int, optional
        Makes a stochastic run repeatable.
    rtol : float
        The relative error allowed in each step of ``"ode"``.
    steps_per_day : int, optional
        Fixed steps for ``"stochastic"``, which otherwise chooses its own and is more accurate.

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
    return Simulator(**locals()).run()
