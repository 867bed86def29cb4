name: Data hall power
units:
  ups: {mtbf: 150000 h, repair: 8 h}
  pdu: {mtbf: 900000 h, repair: 4 h}
blocks:
  path: {series: [ups, pdu]}
designs:
  N: path
  2N: {parallel: [path, path]}
