# The main machine runs whenever it can, and an older one stands in. Both stop while the operator rests.
# For totals over a span: sparewise evaluate operator-rest.yaml --at 40. The figures are made up.
title: A main unit and a different standby, with an operator who rests

groups:
  new-lathe:
    life: {dist: weibull, shape: 2, mean: 90 h}
    repair: 6 h
    priority: 1
    renewed_when_idle: true       # it is serviced whenever it stops
  old-lathe:
    life: {dist: weibull, shape: 1.4, mean: 40 h}
    repair: 10 h
    priority: 2
    renewed_when_idle: true

structure: standby                # in the order above

crews:
  fitter: {discipline: preemptive-repeat, busy_cost: 45 / h, visit_cost: 80}

operator:
  work: 4 h
  rest: {dist: fixed, mean: 30 min}
  cost: 35 / h

economics: {revenue: 140 / h}
