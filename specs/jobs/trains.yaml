name: Gas compression
units:
  half: {mtbf: 4000 h, repair: 40 h, capacity: 50%}
  full: {mtbf: 4000 h, repair: 40 h, capacity: 100%}
  inlet: {mtbf: 20 years, repair: 12 h}
designs:
  3 x 50%: {supply: {demand: 100%, of: {series: [inlet, {parallel: {count: 3, of: half}}]}}}
  2 x 100%: {supply: {demand: 100%, of: {series: [inlet, {parallel: {count: 2, of: full}}]}}}
