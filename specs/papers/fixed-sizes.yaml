# Andrievschi-Bagrin and Leahu (2022), doi 10.52326/jes.utm.2022.29(4).02: three subnets of fixed sizes.
# As it stands this is their example 1a; `--set n1=2` gives 1b.
name: Three subnets of fixed sizes
parameters: {n1: 4, n2: 2, n3: 2}
units: {unit: any}
designs:
  A:   # a series of parallel subnets
    series:
      - parallel: {count: n1, of: unit}
      - parallel: {count: n2, of: unit}
      - parallel: {count: n3, of: unit}
  B:   # a parallel of series subnets
    parallel:
      - series: {count: n1, of: unit}
      - series: {count: n2, of: unit}
      - series: {count: n3, of: unit}
