name: Chiller plant
units:
  small: {mtbf: 9000 h, repair: 48 h, capacity: 400 kW, cost: 90}
  large: {mtbf: 7000 h, repair: 72 h, capacity: 1 MW, cost: 190}
designs:
  plant:
    supply:
      demand: 2.2 MW
      of:
        parallel:
          - parallel: {count: {choose: 0..8}, of: small}
          - parallel: {count: {choose: 0..4}, of: large}
