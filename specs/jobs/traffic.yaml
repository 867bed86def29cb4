units:
  thin: {mtbf: 9000 h, repair: 10 h, capacity: 20 Gbit/s}
  thick: {mtbf: 9000 h, repair: 10 h, capacity: 40 Gbit/s}
designs:
  backbone:
    supply:
      demand: 40 Gbit/s
      of:
        graph:
          source: Lyon
          target: Milan
          links:
            - [Lyon, Geneva, thick]
            - [Lyon, Turin, thin]
            - [Lyon, Nice, thin]
            - [Geneva, Turin, thin]
            - [Geneva, Milan, thin]
            - [Nice, Turin, thin]
            - [Turin, Milan, thick]
