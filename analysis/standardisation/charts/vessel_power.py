"""The figure of vessel effects against vessel length and power."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, ORANGE, panels, plain_log_axis
from analysis.words import labelled, sentence_case


def power_figure(vessels: pd.DataFrame, relations: pd.DataFrame, figure: Figure) -> None:
    for axes, (_, line) in zip(panels(figure, len(relations), sharey=True), relations.iterrows(), strict=True):
        own = vessels[vessels.attribute == line.attribute].sort_values("value")
        log_value = np.log(own.value.to_numpy(float))
        axes.plot(own.value, np.exp(own.effect), "o", color=BLUE)
        fitted = own.effect.mean() + line.exponent * (log_value - log_value.mean())
        axes.plot(own.value, np.exp(fitted), "-", color=ORANGE)
        axes.set_title(f"Exponent {line.exponent:.2f} (s.e. {line.exponent_se:.2f}), r² {line.r2_pct:.0f}%")
        axes.set_xlabel(sentence_case(labelled(line.attribute)))
        plain_log_axis(axes, "x")
    plain_log_axis(figure.axes[0])
    figure.supylabel("Vessel's multiplier")
