"""Pairs of ordinary designs from six trades. The rates are of a usual size, and are no one's measured data.

Each trade is one spec, and each pair names two of its designs.
"""
# ruff: noqa: E501

import netrel

SPECS = {
    "storage": """
mission: 5 years
units:
  hdd: {afr: 1.5%, repair: 24 h}
  big: {afr: 1.2%, repair: 72 h}
  quick: {afr: 1.5%, repair: 8 h}
  ssd: {afr: 0.6%, repair: 4 h}
  node: {afr: 8%, repair: 12 h}
  controller: {mtbf: 500000 h, repair: 4 h}
  batch: {afr: 1.5%, repair: 24 h, common_cause: 0.1%}
designs:
  raid5: {k_of_n: {k: 7, count: 8, of: hdd}}
  raid6: {k_of_n: {k: 6, count: 8, of: hdd, crews: 1}}
  raid6 big: {k_of_n: {k: 4, count: 6, of: big, crews: 1}}
  raid10: {series: {count: 4, of: {parallel: [quick, quick]}}}
  raid5 ssd: {k_of_n: {k: 7, count: 8, of: ssd}}
  raid60: {series: {count: 2, of: {k_of_n: {k: 8, count: 10, of: hdd, crews: 1}}}}
  code 17+3: {k_of_n: {k: 17, count: 20, of: big, crews: 2}}
  code 10+4: {k_of_n: {k: 10, count: 14, of: node}}
  three copies: {parallel: {count: 3, of: node}}
  raid01: {parallel: {count: 2, of: {series: {count: 4, of: quick}}}}
  one controller: {series: [controller, {k_of_n: {k: 6, count: 8, of: hdd}}]}
  two controllers: {series: [{parallel: [controller, controller]}, {k_of_n: {k: 7, count: 8, of: hdd}}]}
  one batch: {k_of_n: {k: 6, count: 8, of: batch}}
  mirrored arrays: {parallel: {count: 2, of: {k_of_n: {k: 3, count: 4, of: hdd}}}}
  disk and ssd: {series: {count: 4, of: {parallel: [hdd, ssd]}}}
""",
    "safety loops": """
mission: 15 years
units:
  transmitter: {fit: 300, tested: 1 year}
  transmitter6: {fit: 300, tested: 6 months}
  switch: {fit: 900, tested: 4 months}
  logic: {fit: 20, tested: 3 years}
  valve: {fit: 2000, tested: 1 year}
  valve8: {fit: 2000, tested: 8 months}
  late valve: {fit: 2000, tested: {every: 1 year, first: 6 months}}
  good valve: {fit: 1000, tested: 2 years}
  mended: {fit: 2000, tested: 1 year, repair: 24 h}
  mended6: {fit: 2000, tested: 6 months, repair: 24 h}
  detected: {fit: 1500, repair: 8 h}
  stroked: {fit: 1200, tested: 3 months}
  seat: {fit: 800, tested: 2 years}
  unseen: {fit: 200}
  seen: {fit: 1800, tested: 1 year}
designs:
  1oo2: {parallel: {count: 2, of: transmitter, common_cause: 5%}}
  2oo3: {k_of_n: {k: 2, count: 3, of: transmitter6, common_cause: 5%}}
  2oo4: {k_of_n: {k: 2, count: 4, of: transmitter, common_cause: {mgl: [0.05, 0.3, 0.5]}}}
  diverse: {parallel: [transmitter, switch]}
  valves: {parallel: [valve, valve]}
  valves8: {parallel: [valve8, valve8]}
  staggered: {parallel: [valve, late valve]}
  good valves: {parallel: [good valve, good valve]}
  mended valves: {parallel: {count: 2, of: mended, common_cause: 10%}}
  mended valves6: {parallel: {count: 2, of: mended6, common_cause: 10%}}
  stroked valves: {parallel: {count: 2, of: {series: [stroked, seat]}}}
  partly seen: {parallel: {count: 2, of: {series: [seen, unseen]}}}
  channels 1oo2: {parallel: {count: 2, of: {series: [mended, detected]}, common_cause: 2%}}
  channels 2oo3: {k_of_n: {k: 2, count: 3, of: {series: [mended6, detected]}, common_cause: 2%}}
  simple loop: {series: [{parallel: [transmitter, transmitter]}, logic, valve8]}
  full loop: {series: [{k_of_n: {k: 2, count: 3, of: transmitter}}, logic, {parallel: {count: 2, of: valve, common_cause: 10%}}]}
""",
    "backup power": """
mission: 10 years
units:
  mains: {mtbf: 1 year, repair: 2 h}
  feeder: {mtbf: 2 years, repair: 5 h}
  diesel: {mtbf: 3000 h, repair: 20 h}
  ups: {mtbf: 250000 h, repair: 6 h}
  module: {mtbf: 120000 h, repair: 1 h}
  board: {mtbf: 2000000 h, repair: 12 h}
  transfer: {reliability: 0.999}
  start: {reliability: 0.98}
  idle diesel: {fit: 20000, tested: 1 month, repair: 20 h}
  weekly diesel: {fit: 20000, tested: 7 d, repair: 20 h}
shared:
  grid: {mtbf: 1 year, repair: 2 h}
designs:
  one diesel: {parallel: [mains, {series: [start, diesel]}]}
  two diesels: {parallel: [mains, {series: [transfer, {parallel: {count: 2, of: {series: [start, diesel]}}}]}]}
  two feeders: {parallel: [mains, feeder]}
  2N: {parallel: {count: 2, of: {series: [ups, board]}}}
  N+1: {series: [{k_of_n: {k: 4, count: 5, of: module}}, board]}
  N+2: {series: [{k_of_n: {k: 4, count: 6, of: module, crews: 1}}, board]}
  island: {standby: {count: 3, k: 2, of: diesel, crews: 1}}
  spinning: {k_of_n: {k: 2, count: 4, of: diesel, crews: 1, load: 1}}
  monthly: {parallel: [mains, idle diesel]}
  weekly: {parallel: [mains, weekly diesel]}
  tier 3: {series: [{parallel: [mains, diesel]}, {parallel: [ups, ups]}, board]}
  tier 4: {parallel: {count: 2, of: {series: [{parallel: [grid, diesel]}, ups, board]}}}
""",
    "pumps": """
mission: 2 years
units:
  pump: {mtbf: 8000 h, repair: 48 h}
  small: {mtbf: 11000 h, repair: 24 h}
  stocked: {mtbf: 8000 h, repair: 8 h}
  turbine: {mtbf: 4000 h, repair: 72 h}
  valve: {mtbf: 60000 h, repair: 6 h}
  strainer: {mtbf: 20000 h, repair: 2 h}
  pipe: {weibull: {shape: 2.5, scale: 60 years}}
  worn: {weibull: {shape: 1.8, scale: 9000 h}, repair: 48 h}
  worn small: {weibull: {shape: 1.8, scale: 12000 h}, repair: 24 h}
designs:
  2x100: {parallel: [pump, pump]}
  3x50: {k_of_n: {k: 2, count: 3, of: small}}
  duty and standby: {standby: {count: 2, of: pump, dormant: 0.1}}
  stocked pair: {parallel: [stocked, stocked]}
  4x33: {k_of_n: {k: 3, count: 4, of: small, load: 1.5, crews: 1}}
  diverse: {parallel: [pump, turbine]}
  alike: {parallel: {count: 2, of: pump, common_cause: 5%}}
  trains: {parallel: {count: 2, of: {series: [strainer, pump, valve]}}}
  crossed: {series: [{parallel: [strainer, strainer]}, valve, {parallel: [pump, pump]}]}
  three trains: {k_of_n: {k: 2, count: 3, of: {series: [strainer, small, valve]}}}
  piped pair: {series: [pipe, {parallel: [stocked, stocked]}]}
  two pipes: {series: [{parallel: [pipe, pipe]}, {parallel: [pump, pump]}]}
  worn pair: {parallel: [worn, worn]}
  worn three: {k_of_n: {k: 2, count: 3, of: worn small}}
""",
    "telecom rings": """
mission: 1 year
units:
  span: {mtbf: 4 years, repair: 12 h}
  long: {mtbf: 1.5 years, repair: 18 h}
  fast: {mtbf: 4 years, repair: 6 h}
  radio: {mtbf: 0.5 years, repair: 1 h}
  router: {mtbf: 20 years, repair: 4 h}
  fibre: {mtbf: 300 years, repair: 12 h}
designs:
  ring: {graph: {source: 0, target: 4, link: span, links: &ring [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 7], [7, 0]]}}
  fast ring: {graph: {source: 0, target: 4, link: fast, links: *ring}}
  whole ring: {graph: {terminals: all, link: span, links: *ring}}
  chord: {graph: {source: 0, target: 4, link: span, links: [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 7], [7, 0], [2, 6, long]]}}
  two rings: {graph: {terminals: all, link: span, links: [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0], [4, 5], [5, 6], [6, 7], [7, 4]]}}
  whole chord: {graph: {terminals: all, link: span, links: [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 7], [7, 0], [0, 4, long]]}}
  two long: {parallel: [long, long]}
  radio backup: {parallel: [{series: {count: 4, of: span}}, radio]}
  ladder: {graph: {source: 0, target: 5, link: span, links: [[0, 1], [0, 2], [1, 2, fast], [1, 3, long], [2, 4], [3, 4, fast], [3, 5], [4, 5, long]]}}
  routed: {graph: {source: 0, target: 3, link: span, nodes: {1: router, 2: router}, links: [[0, 1], [1, 3], [0, 2], [2, 3], [1, 2]]}}
  by length: {graph: {source: a, target: c, link: {per: km, of: fibre}, links: [[a, b, {km: 12}], [b, c, {km: 8}], [c, a, {km: 35}]]}}
  direct: {graph: {source: a, target: c, link: {per: km, of: fibre}, links: [[a, c, {km: 18}], [a, c, {km: 41}]]}}
  mesh: {graph: {source: 0, target: 8, link: span, links: [[0, 1], [1, 2], [3, 4], [4, 5], [6, 7], [7, 8], [0, 3], [3, 6], [1, 4], [4, 7], [2, 5], [5, 8]]}}
""",
    "spacecraft": """
mission: 15 years
units:
  computer: {fit: 1500}
  voter: {fit: 50}
  wheel: {fit: 900}
  gyro: {fit: 2500}
  tracker: {fit: 1100}
  amplifier: {fit: 700}
  solid: {fit: 400}
  deploy: {reliability: 0.995}
  bearing: {weibull: {shape: 2, scale: 30 years}}
  string: {fit: 300}
designs:
  hot pair: {parallel: [computer, computer]}
  cold pair: {standby: {count: 2, of: computer, dormant: 0.1, switch: 0.99}}
  voted: {series: [voter, {k_of_n: {k: 2, count: 3, of: computer}}]}
  cold three: {standby: {count: 3, of: computer, dormant: 0.1, switch: 0.95}}
  hot wheels: {k_of_n: {k: 3, count: 4, of: wheel}}
  cold wheel: {standby: {k: 3, count: 4, of: wheel, dormant: 0.1, switch: 0.995}}
  paired wheels: {series: {count: 3, of: {standby: {count: 2, of: wheel, dormant: 0.1, switch: 0.99}}}}
  tubes: {standby: {k: 12, count: 16, of: amplifier, dormant: 0.1, switch: 0.999}}
  solid state: {standby: {k: 12, count: 14, of: solid, dormant: 0.1, switch: 0.999}}
  sides: {standby: {count: 2, of: {series: [computer, gyro, tracker]}, dormant: 0.1}}
  strapped: {series: [{standby: {count: 2, of: computer, dormant: 0.1, switch: 0.99}}, {parallel: [gyro, gyro]}, {parallel: [tracker, tracker]}]}
  gyro first: {standby: {of: [gyro, {series: [deploy, tracker]}], dormant: 0.2}}
  tracker first: {standby: {of: [{series: [deploy, tracker]}, gyro], dormant: 0.2}}
  strings: {series: [deploy, {k_of_n: {k: 18, count: 20, of: string, load: 1}}]}
  wings: {series: {count: 2, of: {series: [deploy, {k_of_n: {k: 9, count: 11, of: string, load: 1}}]}}}
  hot bearings: {parallel: {count: 3, of: bearing}}
  cold bearings: {standby: {count: 2, of: bearing, switch: 0.99}}
""",
}

_PAIRS = {
    "storage": """raid6 | raid10; raid5 | raid10; raid6 | raid6 big; raid5 ssd | raid10; raid60 | code 17+3;
        code 10+4 | three copies; raid01 | raid5; one controller | two controllers; one batch | raid5;
        mirrored arrays | raid6; disk and ssd | raid10""",
    "safety loops": """1oo2 | 2oo3; 2oo3 | 2oo4; 1oo2 | diverse; valves | valves8; valves | staggered;
        valves | good valves; mended valves | mended valves6; valves | stroked valves; partly seen | good valves;
        channels 1oo2 | channels 2oo3; simple loop | full loop""",
    "backup power": """one diesel | two diesels; one diesel | two feeders; two diesels | two feeders; 2N | N+1;
        N+1 | N+2; 2N | N+2; island | spinning; monthly | weekly; monthly | two feeders; tier 3 | tier 4""",
    "pumps": """2x100 | 3x50; 2x100 | duty and standby; duty and standby | stocked pair; 3x50 | 4x33; diverse | alike;
        trains | crossed; trains | three trains; piped pair | two pipes; 2x100 | stocked pair; worn pair | worn three""",
    "telecom rings": """ring | fast ring; ring | chord; chord | fast ring; whole ring | two rings;
        two rings | whole chord; two long | radio backup; ring | two long; ladder | routed; by length | direct;
        mesh | ladder""",
    "spacecraft": """hot pair | cold pair; cold pair | voted; cold pair | cold three; hot wheels | cold wheel;
        cold wheel | paired wheels; tubes | solid state; sides | strapped; gyro first | tracker first; strings | wings;
        hot bearings | cold bearings""",
}
PAIRS = [
    (trade, *(name.strip() for name in pair.split("|"))) for trade, text in _PAIRS.items() for pair in text.split(";")
]


def pair_of(trade, first, second):
    spec = netrel.loads(SPECS[trade])
    return spec[first], spec[second]
