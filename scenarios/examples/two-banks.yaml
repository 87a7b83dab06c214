# Two banks of running units, each with its own threshold, share a crew. Which bank should come first?
# The figures are made up.
title: Two parallel banks in series

groups:
  rectifier:
    required: 2
    spares: 1
    standby: hot
    life: 900 h
    repair: {dist: weibull, shape: 2, mean: 20 h}
    priority: {choose: [1, 3]}    # ahead of the inverters, or behind them
  inverter:
    spares: 1
    standby: hot
    life: 700 h
    repair: {dist: lognormal, cv: 0.6, mean: 50 h}
    priority: 2

crews:
  electrician: {discipline: priority}

goal:
  maximize: availability
