# The switch may stick when the standby is called for, and the crew has good days and bad. No time is
# exponential, so the answer is simulated. The figures are made up.
title: A switch that may fail on demand, with general times throughout

groups:
  mains:
    life: {dist: weibull, shape: 1.8, mean: 60 h}
    repair:
      mixture:
        - {weight: 0.75, dist: lognormal, cv: 0.4, mean: 6 h}     # a fresh crew
        - {weight: 0.25, dist: lognormal, cv: 0.4, mean: 20 h}    # a tired one
    priority: 1
    renewed_when_idle: true
  diesel:
    life: {dist: weibull, shape: 1.3, mean: 40 h}
    repair: {dist: gamma, shape: 2.2, mean: 15 h}
    priority: 2
    renewed_when_idle: true
    switch:
      fails_on_demand: 8%
      repair: {dist: fixed, mean: 4 h}

structure: standby

crews:
  shop: {discipline: preemptive-repeat, busy_cost: 60 / h}

economics: {revenue: 200 / h}
