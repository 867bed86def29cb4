name: High-pressure trip
parameters: {T: 1 year}
units:   # rates are of dangerous failures that only a proof test finds
  transmitter: {fit: 150, tested: T}
  logic: {fit: 10, tested: T}
  valve: {fit: 900, tested: T, repair: 24 h}
designs:
  loop: {series: [{parallel: [transmitter, transmitter]}, logic, valve]}
