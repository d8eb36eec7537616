"""The Fit class."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

import pandas as pd

from metapop._support import checked_count, checked_seed, warn
from metapop.analysis._fitting._posterior import Posterior
from metapop.engine import Intervention, Overrides, Result, Simulator, solver_of


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The values that best explain some observations. `fit` makes it.

    Attributes
    ----------
    params : DataFrame
        A row per unknown: its ``estimate``, and the ``low`` and ``high`` ends of its 95%
        interval. A fit that did not converge has no intervals.
    rmse, r2 : float
        The root mean square error, in the observations' units, and the share of their variance
        that the fit explains. Both are over all the observations that were used.
    result : Result
        The whole run at the estimates.
    converged : bool
    dispersion : float or None
        The negative binomial's k: a count of mean m has variance m + m**2 / k.
    warnings : tuple of str
        Everything that `fit` warned of.

    Examples
    --------
    >>> import metapop as mp, pandas as pd
    >>> G, model = mp.region_graph({"A": 10_000}), mp.models.SIR(gamma=0.2)
    >>> sim = mp.Simulator(G, model, initial={"A": {"I": 20}}, days=6)
    >>> cases = pd.Series([13, 12, 22, 27, 41, 50], index=range(1, 7))
    >>> fitted = mp.fit(sim, cases, "incidence(I)", mp.Free("beta", 0.1, 1), loss="poisson")
    >>> fitted.params.loc["beta"].round(2).to_dict()
    {'estimate': 0.5, 'low': 0.48, 'high': 0.53}
    """

    params: pd.DataFrame
    rmse: float
    r2: float
    result: Result
    converged: bool
    dispersion: float | None
    warnings: tuple[str, ...]
    _quantity: str
    _posterior: Posterior
    _simulator: Simulator

    def simulator(
        self, *, interventions: Iterable[Intervention] | None = None, method: str | None = None
    ) -> Simulator:
        """Return the fitted simulator with the estimates in place, to try other futures.

        Parameters
        ----------
        interventions : list of Intervention, optional
            They replace the simulator's own, and act on top of the estimates.
        method : {"ode", "daily", "stochastic", "exact"}, optional
            Default: the method of the fit.

        Examples
        --------
        >>> import metapop as mp, pandas as pd
        >>> G, model = mp.region_graph({"A": 10_000}), mp.models.SIR(gamma=0.2)
        >>> sim = mp.Simulator(G, model, initial={"A": {"I": 20}}, days=60)
        >>> cases = pd.Series([13, 12, 22, 27, 41, 50], index=range(1, 7))
        >>> fitted = mp.fit(sim, cases, "incidence(I)", mp.Free("beta", 0.1, 1), loss="poisson")
        >>> stopped = fitted.simulator(interventions=[mp.Intervention(7, scale={"beta": 0})])
        >>> stopped.run()["incidence(I)"]["A"].loc[6:8].round(-1).tolist()
        [50.0, 0.0, 0.0]
        """
        solver, estimates = solver_of(self._simulator), self.params["estimate"]
        overrides = Overrides(solver.inputs, estimates.index)
        changes = overrides.for_simulator(estimates.to_numpy(), solver.arguments["params"])
        changes |= {"interventions": interventions, "method": method}
        return self._simulator.replace(**{k: new for k, new in changes.items() if new is not None})

    def sample(self, n: int, *, seed: int | None = None, max_steps: int = 5000) -> pd.DataFrame:
        """Draw sets of values from the posterior by MCMC, as a table for `Simulator.ensemble`.

        The prior is flat between each unknown's bounds, on the scale that its `Free` gives it.

        Parameters
        ----------
        n : int
            The number of draws.
        seed : int, optional
            Makes the draws repeatable.
        max_steps : int
            The chains stop here, with a warning, if they have not converged sooner. A step runs
            the model up to four times for each unknown, or 16 times if that is more.

        Returns
        -------
        DataFrame
            A row per draw and a column per unknown.

        Examples
        --------
        >>> import metapop as mp, pandas as pd
        >>> G, model = mp.region_graph({"A": 10_000}), mp.models.SIR(gamma=0.2)
        >>> sim = mp.Simulator(G, model, initial={"A": {"I": 20}}, days=60)
        >>> cases = pd.Series([13, 12, 22, 27, 41, 50], index=range(1, 7))
        >>> fitted = mp.fit(sim, cases, "incidence(I)", mp.Free("beta", 0.1, 1), loss="poisson")
        >>> len(sim.ensemble(fitted.sample(50, seed=1)))
        50
        """
        n, max_steps = checked_count(n, "n"), checked_count(max_steps, "max_steps")
        if not self.converged:
            warn("the fit did not converge, so the chains may start far from the best values.")
        unknowns = self._posterior.trials.unknowns
        points = self._posterior.draw(n, checked_seed(seed), max_steps)
        return unknowns.overrides.table(unknowns.values(points)).rename_axis("run")

    def __repr__(self) -> str:
        table = self.params.rename_axis(None).to_string(max_rows=20, float_format="{:.4g}".format)
        return "\n".join([f"<{self._title}>", table, *(f"Warning: {w}" for w in self.warnings)])

    def _repr_html_(self) -> str:
        table = self.params.to_html(max_rows=40, float_format="{:.4g}".format, na_rep="")
        doubts = "".join(f"<p><b>Warning:</b> {escape(text)}</p>" for text in self.warnings)
        return f"<div><b>{escape(self._title)}</b>{table}{doubts}</div>"

    @property
    def _title(self) -> str:
        loss = self._posterior.loss
        return (
            f"Fit of {self._quantity!r} to {len(loss.observations):,} observations, loss "
            f"{loss.name!r}{'' if self.converged else ', NOT CONVERGED'}: "
            f"RMSE {self.rmse:,.4g}, R2 {self.r2:.4f}"
        )
