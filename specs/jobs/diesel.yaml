name: Mains and diesel
mission: 30 days
units:
  mains: {rate: 2/year}
  start: {reliability: 98.5%}
  engine: {weibull: {shape: 1.3, scale: 2500 h}}
designs:
  mains alone: mains
  with diesel:
    standby: {of: [mains, {series: [start, engine]}], switch: 99.5%}
