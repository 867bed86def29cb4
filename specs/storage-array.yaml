# Twelve disks that hold six disks' worth of data, with no replacement of failed disks.
netrel: 1
name: Storage array
time_unit: years

units:
  disk: {weibull: {shape: 1.2, scale: 25}}
  controller: {exponential: {mean: 40}}

blocks:
  controllers: {parallel: [controller, controller]}
  mirror: {parallel: [disk, disk]}
  group: {k_of_n: {k: 2, count: 4, of: disk}}   # double parity: any two of the four will do

designs:
  raid10: {series: [controllers, {series: {count: 6, of: mirror}}]}
  raid60: {series: [controllers, {series: {count: 3, of: group}}]}
