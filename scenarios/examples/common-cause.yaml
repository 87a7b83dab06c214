# Besides failing one by one, all units can be lost to one shock, which no spare guards against.
# To see the difference: --set groups.controller.common_cause=null. The figures are made up.
title: Warm spares that can fail together

groups:
  controller:
    spares: {min: 0, max: 4}
    life: 2000 h
    standby: 10000 h
    common_cause: 5 years         # mean time between shocks
    repair: 3 days
    unit_cost: 1500 / year

crews:
  instruments:
    count: {min: 1, max: 3}
    cost: 4000 / year

economics: {downtime_cost: 400 / h}

goal:
  minimize: cost
