name: Data hall
parameters:
  load: 1.1 MW
units:
  small UPS: {mtbf: 60000 h, repair: 24 h, capacity: 250 kW, cost: 55, common_cause: 0.1%}
  large UPS: {mtbf: 50000 h, repair: 36 h, capacity: 600 kW, cost: 110, common_cause: 0.1%}
  busway: {mtbf: 4000000 h, repair: 6 h, capacity: 1.6 MW}
designs:
  N+1 small: {supply: {demand: load, of: {series: [{parallel: {count: 6, of: small UPS}}, busway]}}}
  N+1 large: {supply: {demand: load, of: {series: [{parallel: {count: 3, of: large UPS}}, busway]}}}
