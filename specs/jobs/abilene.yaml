units:
  fibre: {availability: {mtbf: 3000000 h, mttr: 12 h}}              # for one kilometre
  new: {availability: {mtbf: 3000000 h, mttr: 12 h}, cost: 0.02}    # in millions
blocks:
  maybe: {choose: [absent, new]}
designs:
  backbone:
    graph:
      file: abilene.csv     # the 11 cities and lengths of SNDlib's Abilene
      terminals: all
      link: {per: km, of: fibre}
      links:
        - [Seattle, Chicago, maybe, {km: 2790}]
        - [Los Angeles, Denver, maybe, {km: 1400}]
        - [New York, Indianapolis, maybe, {km: 1040}]
        - [Washington, Chicago, maybe, {km: 960}]
        - [Seattle, Los Angeles, maybe, {km: 1550}]
        - [Houston, Denver, maybe, {km: 1490}]
