# Four sensors: need any two of them, or back one up with a chain of three?
time_unit: h
units:
  sensor: {weibull: {shape: 1.5, scale: 8000}}
designs:
  voted: {k_of_n: {k: 2, count: 4, of: sensor}}
  backed:
    parallel: [sensor, {series: {count: 3, of: sensor}}]
