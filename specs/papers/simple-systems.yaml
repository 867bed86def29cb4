# The textbook systems, of units that work with a fixed probability r.
name: Simple systems
parameters: {r: 0.9, n: 5}
units: {unit: {reliability: r}}
designs:
  series: {series: {count: n, of: unit}}
  parallel: {parallel: {count: n, of: unit}}
  three_and_pair: {series: [unit, unit, unit, {parallel: [unit, unit]}]}
  two_and_triple: {series: [unit, unit, {parallel: [unit, unit, unit]}]}
