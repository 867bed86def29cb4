# Leahu, Andrievschi-Bagrin, Ciorbă and Fiodorov (2022), example 3a; `--set p=3/4` gives 3b.
name: Subnets of Pascal size
parameters: {m: 2, k: 3, p: 1/4}
units: {unit: any}
designs:
  A: {series: {count: m, of: {parallel: {count: {pascal: {k: k, p: p}}, of: unit}}}}
  B: {parallel: {count: m, of: {series: {count: {pascal: {k: k, p: p}}, of: unit}}}}
