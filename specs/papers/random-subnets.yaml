# Rotaru (2024), Journal of Engineering Science 31(3): a random number of subnets, each of n exponential units.
name: A random number of subnets
parameters: {omega: 0.5, rate: 1.25, n: 3}
units: {unit: {exponential: {rate: rate}}}
designs:
  table2: {series: {count: {poisson: {mu: omega}}, of: {parallel: {count: n, of: unit}}}}
