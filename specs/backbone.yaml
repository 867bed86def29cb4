# Is one more fibre route worth having? The network is invented; its lengths are rough road distances.
netrel: 1
name: Fibre backbone
time_unit: h

units:
  km: {availability: {mtbf: 3000000, mttr: 12}}   # for one kilometre of fibre
  router: {availability: {mtbf: 400000, mttr: 2}}

designs:
  today:
    graph: &backbone
      file: backbone.json
      source: Hamburg
      target: Munich
      link: {per: dist, of: km}
      node: router
  extended:
    graph:
      <<: *backbone
      links: [[Leipzig, Munich, {dist: 430}]]     # added to those of the file
