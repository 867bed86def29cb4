name: Conveyor belt
parameters: {age: 500 h}
units:
  belt:
    weibull: {shape: 2.5, scale: 1000 h}
    replaced: age
    repair: {lognormal: {median: 6 h, sigma: 0.5}}
    upkeep: {repair: 5000, replacement: 1000}
designs:
  conveyor: belt
