# Sensors are scattered, so the number that lands in each zone is random. Every zone must report.
netrel: 1
name: Sensor field
time_unit: months
parameters: {mu: 2.5, zones: 4}

units:
  sensor: {lognormal: {median: 30, sigma: 0.6}}   # battery life
  gateway: {exponential: {mean: 200}}

blocks:
  zone: {parallel: {count: {poisson: {mu: mu, zero: true}}, of: sensor}}   # a zone may get none

designs:
  local:                                       # a gateway in each zone
    series: {count: zones, of: {series: [zone, gateway]}}
  pooled:                                      # any two of the gateways can serve the whole field
    series:
      - series: {count: zones, of: zone}
      - k_of_n: {k: 2, count: zones, of: gateway}
