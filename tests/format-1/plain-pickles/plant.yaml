name: Plant
time_unit: h
mission: 1 year
parameters: {spares: 2}
units:
  pump: {mtbf: 4000 h, repair: 40 h, cost: 5}
  better pump: {mtbf: 9000 h, repair: 30 h, cost: 9}
  valve: {fit: 2000, tested: {every: 6 months, first: 3 months}, repair: 24 h}
  sensor: {weibull: {shape: 2, scale: 40000}, tested: 1 year}
  belt: {weibull: {shape: 2.5, scale: 9000}}
  fan: {mtbf: 30000 h, cost: 1}
  disk: {mtbf: 50000 h, repair: 20 h, common_cause: 5%}
  cable: {rate: 1e-5, repair: 12 h}
  carrier: {availability: {mtbf: 990, mttr: 10}}
  starter: {reliability: 0.98}
shared:
  bus 1: {mtbf: 80000 h}
  bus 2: {mtbf: 80000 h}
  bus 3: {mtbf: 80000 h}
  cooling: {parallel: {count: 2, of: fan}}
common_causes:
  fire: {of: [bus 1, bus 2, bus 3], mgl: [0.1, 0.4]}
designs:
  repaired: {series: [starter, {k_of_n: {k: 2, count: 3, of: pump}}]}
  tested: {series: [{parallel: [valve, valve]}, sensor]}
  crews: {k_of_n: {k: 2, count: 4, of: pump, crews: 1}}
  repaired standby: {standby: {count: spares + 1, of: pump, dormant: 0.2}}
  standby: {standby: {of: [belt, fan], switch: 0.95}}
  load: {parallel: {count: 3, of: fan, load: 1}}
  unit cause: {k_of_n: {k: 3, count: 5, of: disk}}
  block cause: {k_of_n: {k: 2, count: 3, of: {series: [fan, belt]}, common_cause: {alpha: [0.9, 0.07, 0.03]}}}
  named causes: {series: [cooling, {k_of_n: {k: 2, of: [bus 1, bus 2, {series: [bus 3, cooling]}]}}]}
  lengths: {graph: {source: a, target: c, link: {per: length, of: cable}, links: [[a, b, {length: 2}], [b, c, {length: 3}], [a, c, {length: 4}]]}}
  constant availability: {parallel: {count: {poisson: {mu: 2}}, of: carrier}}
  open: {series: [{choose: [pump, better pump]}, {parallel: {count: {choose: 1..3}, of: {choose: [pump, better pump]}, crews: 1}}]}
