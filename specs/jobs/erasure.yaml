name: 17+3 erasure code
mission: 1 year
measure: reliability
units:
  disk: {afr: 1.5%, repair: 24 h}
designs:
  vault: {k_of_n: {k: 17, count: 20, of: disk}}
