# Eight disks at a site where nobody can replace one.
name: Unattended storage
time_unit: years
units:
  disk: {weibull: {shape: 1.2, scale: 12}}
designs:
  raid6: {k_of_n: {k: 6, count: 8, of: disk}}                 # any two disks may fail
  raid10: {series: {count: 4, of: {parallel: [disk, disk]}}}  # one of each pair may
