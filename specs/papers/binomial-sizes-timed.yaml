# Leahu, Andrievschi-Bagrin, Ciorbă and Fiodorov (2022), example 2e: the same, with exponential units.
name: Subnets of binomial size, in time
units: {unit: {exponential: {rate: 1}}}
designs:
  A: {series: {count: 5, of: {parallel: {count: {binomial: {n: 5, p: 3/4}}, of: unit}}}}
  B: {parallel: {count: 5, of: {series: {count: {binomial: {n: 5, p: 3/4}}, of: unit}}}}
