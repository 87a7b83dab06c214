# Does an upgrade pay for itself? `sparewise report cost-benefit.yaml -o report.html` compares the best
# design with today's. The figures are made up.
title: Is a better compressor house worth buying?
currency: USD

groups:
  compressor:
    required: 2
    spares: {min: 0, max: 3}
    repair: 4 days
    repair_cost: 6000
    options:                      # the pick is the decision groups.compressor.option
      standard: {life: 3000 h, unit_price: 90000}
      heavy-duty: {life: 7000 h, unit_price: 150000}

crews:
  mechanics:
    count: {min: 1, max: 2}
    cost: 110000 / year

economics:
  downtime_cost: 1800 / h
  failure_cost: 12000             # each restart
  horizon: 12 years
  discount_rate: 8%

baseline:                         # today's design
  groups.compressor.option: standard
  groups.compressor.spares: 0
  crews.mechanics.count: 1

goal:
  minimize: life_cycle_cost
