# Rotaru (2024), tables 3 and 4: the number of subnets is logarithmic, so omega is below 1.
name: A logarithmic number of subnets
parameters: {omega: 0.5, rate: 1.25, n: 3}
units: {unit: {exponential: {rate: rate}}}
designs:
  table3: {series: {count: {logarithmic: {p: omega}}, of: {parallel: {count: n, of: unit}}}}
  table4: {parallel: {count: {logarithmic: {p: omega}}, of: {series: {count: n, of: unit}}}}
