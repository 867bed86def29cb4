mission: 7 years
units:
  radio: {fit: 2500, cost: {mass: 4.2, price: 90}}
  light radio: {fit: 4000, cost: {mass: 2.6, price: 140}}
  computer: {fit: 1800, cost: {mass: 3.1, price: 120}}
  wheel: {weibull: {shape: 2, b10: 6 years}, cost: {mass: 5, price: 60}}
designs:
  satellite:
    series:
      - parallel: {count: {choose: 1..4}, of: {choose: [radio, light radio]}}
      - standby: {count: {choose: 1..4}, of: computer, dormant: 0.1}
      - k_of_n: {k: 3, count: {choose: 3..6}, of: wheel}
