# Three pumps and three valves: pipe them as separate trains, or as two banks?
netrel: 1
name: Pumping station
time_unit: h
parameters: {n: 3}

units:
  pump: {weibull: {shape: 1.5, scale: 8000}}   # wears out
  valve: {exponential: {mean: 20000}}          # fails at random

blocks:
  train: {series: [pump, valve]}

designs:
  trains: {parallel: {count: n, of: train}}    # each pump has its own valve
  banks:                                       # a header lets any pump use any valve
    series:
      - parallel: {count: n, of: pump}
      - parallel: {count: n, of: valve}
