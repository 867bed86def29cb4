name: Hospital feeder
designs:
  today:
    graph:
      file: feeder.csv
      source: Substation
      target: Hospital
      columns: {in_service: Status}
  planned:
    graph:
      file: feeder.csv
      source: Substation
      target: Hospital
      columns: {ignore: [Status]}
