# The bank runs until all of it has failed, and one overhaul then restores it. Compare with the example
# bank-and-chain. The figures are made up.
title: A bank that is overhauled only when it is down

groups:
  filter:
    spares: {min: 0, max: 5}
    standby: hot
    life: 120 h
    repair: {dist: erlang, shape: 4, mean: 30 h}    # the whole overhaul
    repair_when: group-fails
    unit_cost: 1.5 / h
  dosing-pump: {life: 1500 h, repair: 16 h}
  mixer: {life: 900 h, repair: 6 h}

failures_while_down: false

crews:
  fitter: {count: 1}

economics: {downtime_cost: 150 / h}

goal:
  minimize: cost
