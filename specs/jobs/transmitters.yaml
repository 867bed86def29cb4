name: Pressure transmitters
units:
  transmitter: {fit: 400, tested: 1 year}
designs:
  independent: {k_of_n: {k: 2, count: 3, of: transmitter}}
  beta 5%: {k_of_n: {k: 2, count: 3, of: transmitter, common_cause: 5%}}
