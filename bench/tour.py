# The tour of examples/tour.js by a loop around native HiGHS. Prints its length and the seconds.
import json
import sys
import time

import highspy
import numpy as np

count, roads, lengths = json.load(sys.stdin)
ends = np.array(roads)
began = time.perf_counter()
highs = highspy.Highs()
for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6}.items():
    highs.setOptionValue(name, value)
columns = np.arange(len(roads), dtype=np.int32)
highs.addVars(len(roads), np.zeros(len(roads)), np.ones(len(roads)))
highs.changeColsCost(len(roads), columns, np.array(lengths, dtype=float))
highs.changeColsIntegrality(len(roads), columns, np.ones(len(roads), dtype=np.uint8))


def add_row(lower, upper, members):
    highs.addRow(lower, upper, int(members.sum()), columns[members], np.ones(members.sum()))


for city in range(count):
    add_row(2, 2, (ends == city).any(axis=1))
while True:
    highs.run()
    loop_of = np.arange(count)
    for a, b in ends[np.array(highs.getSolution().col_value) > 0.5]:
        loop_of[loop_of == loop_of[b]] = loop_of[a]
    loops, sizes = np.unique(loop_of, return_counts=True)
    if len(loops) == 1:
        break
    for loop, size in zip(loops, sizes):
        if size <= count / 2:
            add_row(-highspy.kHighsInf, size - 1, (loop_of[ends] == loop).all(axis=1))
print(json.dumps([round(highs.getObjectiveValue()), time.perf_counter() - began]))
