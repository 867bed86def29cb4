time_unit: years
units:
  node: {weibull: {shape: 1.5, scale: 10}}
blocks:   # each subnet has a random size, from 1 to 4 nodes
  bank: {parallel: {count: {binomial: {n: 4, p: 0.75}}, of: node}}
  chain: {series: {count: {binomial: {n: 4, p: 0.75}}, of: node}}
designs:
  A: {series: {count: 4, of: bank}}      # a series of parallel subnets
  B: {parallel: {count: 4, of: chain}}   # a parallel of series subnets
