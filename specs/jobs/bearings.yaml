name: Gearbox bearings
mission: 2 years
units:
  light: {weibull: {shape: 10/9, b10: 60000 h}}
  heavy: {weibull: {shape: 10/9, b10: 150000 h}}
designs:
  light set: {series: {count: 4, of: light}}
  heavy set: {series: {count: 4, of: heavy}}
