name: Shutdown valve
mission: 15 years               # it is then overhauled
units:                          # 1,980 FIT of dangerous failures, of which a proof test finds 60%
  found: {fit: 1980 * 60%, tested: 1 year}
  missed: {fit: 1980 * 40%}
designs:
  valve: {series: [found, missed]}
