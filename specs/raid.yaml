mission: 5 years
measure: reliability                    # data is lost at the first failure, so downtime is not the question
units:
  disk: {afr: 1.5%, repair: 24 h}       # a day to swap and rebuild from parity
  mirrored: {afr: 1.5%, repair: 8 h}    # a mirror is copied back sooner
designs:
  raid6: {k_of_n: {k: 6, count: 8, of: disk, crews: 1}}                # any two disks may be down
  raid10: {series: {count: 4, of: {parallel: [mirrored, mirrored]}}}   # one of each pair may
