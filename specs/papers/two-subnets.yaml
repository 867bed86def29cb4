# Andrievschi-Bagrin and Leahu (2022), example 2b; `--set n1=2 --set n2=2` gives 2a.
name: Two subnets of fixed sizes
parameters: {n1: 5, n2: 8}
units: {unit: any}
designs:
  A: {series: [{parallel: {count: n1, of: unit}}, {parallel: {count: n2, of: unit}}]}
  B: {parallel: [{series: {count: n1, of: unit}}, {series: {count: n2, of: unit}}]}
