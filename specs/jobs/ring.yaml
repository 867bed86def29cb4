name: Metro fibre ring
units:
  km: {availability: {mtbf: 300 years, mttr: 12 h}}   # one kilometre of buried fibre
designs:
  ring:
    graph: {file: ring.csv, terminals: all, link: {per: km, of: km}}
