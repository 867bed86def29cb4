# Leahu, Andrievschi-Bagrin, Ciorbă and Fiodorov (2022), doi 10.2478/auom-2022-0039, example 2:
# m subnets, each of its own binomial size. As it stands this is 2d; docs/papers.md has the others.
name: Subnets of binomial size
parameters: {m: 100, n: 100, p: 3/4}
units: {unit: any}
designs:
  A: {series: {count: m, of: {parallel: {count: {binomial: {n: n, p: p}}, of: unit}}}}
  B: {parallel: {count: m, of: {series: {count: {binomial: {n: n, p: p}}, of: unit}}}}
