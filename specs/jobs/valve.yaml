name: Shutdown valve
mission: 15 years               # it is then overhauled
units:                          # 1,980 FIT of dangerous failures
  plain: {fit: 1980, tested: {every: 1 year, coverage: 90%}}
  stroked: {fit: 1980, tested: [{every: 3 months, coverage: 60%}, {every: 1 year, coverage: 90%}]}
designs:
  plain valve: plain
  stroked valve: stroked
