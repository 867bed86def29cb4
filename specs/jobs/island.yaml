name: Island grid
designs:
  island: {supply: {demand: {file: load.csv, column: MW}, of: {parallel: {file: generators.csv}}}}
