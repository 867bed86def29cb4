name: Two cheap supplies, or one good one
mission: 5 years
parameters:                                  # a handbook's medians, each with its error factor
  cheap_rate: {median: 4000 FIT, error_factor: 3}
  good_rate: {median: 900 FIT, error_factor: 2}
  beta: {between: [2%, 10%]}
units:
  cheap: {rate: cheap_rate}
  good: {rate: good_rate}
designs:
  pair: {parallel: {count: 2, of: cheap, common_cause: beta}}
  single: good
