"""A figure that a notebook shows once."""

import matplotlib.figure
from matplotlib import pyplot as plt


class Figure(matplotlib.figure.Figure):
    """A notebook shows a cell's value and then each open figure, which would be this one twice."""

    def _repr_mimebundle_(self, **_: object) -> dict[str, object]:
        if matplotlib.get_backend().endswith("inline"):
            plt.close(self)
        return {}  # IPython goes on to draw it as it does any figure
