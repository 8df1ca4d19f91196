"""lmfit's side of bench/lmfit.js: reads the jobs, and prints the values, errors and best time of each."""
import json
import sys
import time

import lmfit
import numpy as np
from lmfit.lineshapes import voigt


def peaks(job):
    x, y = np.array(job["x"]), np.array(job["y"])
    curve = lambda p: sum(voigt(x, *(p[f"{name}{k}"] for name in "amsg")) for k in (1, 2, 3))
    return lambda: [lmfit.minimize(lambda p: curve(p.valuesdict()) - y, lmfit.create_params(**job["starts"]))]


def sets(job):
    t, y, which = np.array(job["t"]), np.array(job["y"]), np.array(job["set"])
    names = [f"a{k}" for k in range(which.max() + 1)]

    def residuals(parameters):
        p = parameters.valuesdict()
        return np.array([p[name] for name in names])[which] * np.exp(-p["k"] * t) - y

    starts = {"k": job["starts"]["k"], **{name: job["starts"]["a"] for name in names}}
    return lambda: [lmfit.minimize(residuals, lmfit.create_params(**starts))]


def small(job):
    t, series = np.array(job["t"]), np.array(job["series"])
    residuals = lambda p, y: p["a"].value * np.exp(-p["k"].value * t) + p["c"].value - y
    starts = lmfit.create_params(**job["starts"])
    return lambda: [lmfit.minimize(residuals, starts, args=(y,)) for y in series]


answers = {}
for name, job in json.load(sys.stdin).items():
    run, seconds = globals()[name](job), []
    for _ in range(job["repeats"]):
        began = time.perf_counter()
        results = run()
        seconds.append(time.perf_counter() - began)
    found = [parameter for result in results for parameter in result.params.values()]
    answers[name] = {"seconds": min(seconds), "values": [p.value for p in found], "errors": [p.stderr for p in found]}
print(json.dumps({"version": lmfit.__version__, "answers": answers}))
