name: Cabinet fans, from the fleet's returns
mission: 3 years
parameters:
  blower_rate: {failures: 2, exposure: 1.5e6 h}    # the maker's own test
units:
  fan: {weibull: {data: fan-returns.csv}}
  blower: {rate: blower_rate}
designs:
  fans: {k_of_n: {k: 2, count: 3, of: fan}}        # two are needed, and a third is spare
  one blower: blower
