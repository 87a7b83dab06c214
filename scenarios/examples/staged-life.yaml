# One unit runs and the rest wait cold. Its life passes through stages, and a few units die young.
# Try: sparewise evaluate staged-life.yaml --set groups.blower.spares=2 --at 1000,inf --window 100
# The figures are made up.
title: Cold spares for a unit that wears in stages

groups:
  blower:
    spares: {min: 0, max: 6}
    initially_failed: 1           # one unit is in the shop at time 0
    life:
      mixture:
        - {weight: 0.2, mean: 60 h}
        - {weight: 0.8, dist: erlang, shape: 3, mean: 300 h}
    repair: 100 h
    unit_price: 4000

crews:
  shop: {count: 1}

goal:                             # the fewest units that meet the target
  minimize: investment
  require: [availability >= 99%]
