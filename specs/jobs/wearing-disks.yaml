name: Wearing disks
mission: 10 years
measure: reliability
units:
  disk: {weibull: {shape: 1.13, scale: 302016 h}, repair: {fixed: 24 h}}
designs:                        # with no parity left, 8% of rebuilds meet a read error
  raid6: {k_of_n: {k: 6, count: 8, of: disk, coverage: [1, 92%]}}
  triple parity: {k_of_n: {k: 17, count: 20, of: disk, coverage: [1, 1, 92%]}}
