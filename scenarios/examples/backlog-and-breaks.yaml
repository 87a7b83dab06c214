# The crew works faster, and charges more, as failed units pile up. It takes a break after every repair.
# The figures are made up.
title: Repair that speeds up with the backlog

groups:
  press:
    spares: {min: 0, max: 4}
    standby: 1500 h
    life: {dist: weibull, shape: 2, mean: 100 h}
    repair:
      by_backlog: [50 h, 30 h, 20 h]    # with one, two, and three or more units failed
    repair_cost: [300, 500, 800]
    unit_cost: 5 / h

crews:
  toolroom:
    preparation: 8 h                    # the break

economics: {revenue: 250 / h}

goal:
  maximize: profit
