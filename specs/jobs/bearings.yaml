name: Gearbox bearings
mission: 2 years
units:
  ball: {weibull: {shape: 10/9, b10: 60000 h}}
  roller: {weibull: {shape: 9/8, b10: 150000 h}}
designs:
  ball bearings: {series: {count: 4, of: ball}}
  roller bearings: {series: {count: 4, of: roller}}
