# Andrievschi-Bagrin and Leahu (2022), proposition 3: m of each unit in a chain of n, or m whole chains?
name: Redundant units against redundant chains
parameters: {m: 2, n: 3}
units: {unit: any}
designs:
  C: {series: {count: n, of: {parallel: {count: m, of: unit}}}}
  D: {parallel: {count: m, of: {series: {count: n, of: unit}}}}
