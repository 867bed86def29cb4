name: Database cluster
mission: 1 year
units:
  node: {mtbf: 2000 h, repair: 4 h}
designs:
  single: node
  cold failover: {parallel: {count: 2, of: node, coverage: 0, recovery: 2 min}}
  hot failover: {parallel: {count: 2, of: node, coverage: 98%, recovery: 20 min}}
