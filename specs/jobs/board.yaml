name: Controller board
mission: 10 years
designs:
  board: {series: {file: board.csv}}
