"""python in_python.py pyfixest|statsmodels RECORDS.parquet TERM...: one lognormal fit, with its standard errors."""

import re
import sys

import numpy as np
import pandas as pd


def main(peer: str, path: str, *terms: str) -> None:
    tows = pd.read_parquet(path, filters=[("catch_kg", ">", 0)])
    tows["log_catch"] = np.log(tows.catch_kg)
    categories, curves = [term for term in terms if all(name in tows for name in term.split(":"))], []
    for i, term in enumerate(term for term in terms if term not in categories):
        curve = re.fullmatch(r"(?:poly\()?(log\()?(\w+)\)?(?:, (\d)\))?", term)
        assert curve, term
        x = np.log(tows[curve[2]]) if curve[1] else tows[curve[2]]
        for power in range(1, int(curve[3] or 1) + 1):
            curves.append(f"x{i}_{power}")
            tows[curves[-1]] = ((x - x.mean()) / x.std()) ** power
    formula = " + ".join(["log_catch ~ C(fishing_year)", *curves])
    if peer == "pyfixest":
        import pyfixest

        effects = pyfixest.feols(f"{formula} | {' + '.join(categories).replace(':', '^')}", tows, vcov="iid").coef()
    else:
        from statsmodels.formula.api import ols

        effects = ols(" + ".join([formula, *(f"C({name})" for name in categories)]), tows).fit(method="qr").params
    for name, effect in effects.items():
        if year := re.match(r"C\(fishing_year\)\D*(\d{4})", name):
            print(f"positive {year[1]},{effect:.12g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
