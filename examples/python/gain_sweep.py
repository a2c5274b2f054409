"""Sweeps the rate gain of `wheels_only`, and plots how the attitude error dies away.

usage: python gain_sweep.py PLOT.png
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import astrobed

SETTLED = 0.1  # degrees


def main(plot: str) -> None:
    figure, axes = plt.subplots(layout="constrained")
    for gain in (75, 150, 275, 600):
        law = {"rate_gain": gain, "integral_gain": 0}
        result = astrobed.run("wheels_only", set={"components.controller": law, "duration": "40 min"})
        state, reference = result.table("navigation/state"), result.table("reference/attitude")
        cosine = sum(state[f"attitude.{axis}"] * reference[f"attitude.{axis}"] for axis in "xyzw")
        minutes, error = state["time"] / 60, np.degrees(2 * np.arccos(np.abs(cosine).clip(0, 1)))
        axes.semilogy(minutes, error, label=f"{gain} N m s")
        unsettled = minutes[error > SETTLED][-1]
        print(f"rate_gain {gain}:", "never settles" if error[-1] > SETTLED else f"settles in {unsettled:.1f} min")
    axes.set(xlabel="time (min)", ylabel="attitude error (°)", ylim=(1e-3, 200))
    axes.legend(title="rate_gain")
    with Path(plot).open("xb") as file:
        figure.savefig(file, format="png")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "gain_sweep.png")
