# Two cooling trains and two power buses. A shared unit is one physical thing, wherever it is mentioned.
netrel: 1
name: Cooling plant
time_unit: h

units:
  pump: {weibull: {shape: 1.8, scale: 30000}}
  chiller: {gamma: {shape: 2, scale: 25000}}
  tie: {reliability: 98%}
shared:
  bus A: {exponential: {mean: 150000}}
  bus B: {exponential: {mean: 150000}}

blocks:
  pump A: {series: [bus A, pump]}
  pump B: {series: [bus B, pump]}
  chiller A: {series: [bus A, chiller]}
  chiller B: {series: [bus B, chiller]}

designs:
  separate:
    parallel:
      - series: [pump A, chiller A]
      - series: [pump B, chiller B]
  cross-tied:
    graph:
      source: in
      target: out
      links:
        - [in, a, pump A]
        - [in, b, pump B]
        - [a, b, tie]
        - [a, out, chiller A]
        - [b, out, chiller B]
