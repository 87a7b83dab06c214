# One unit is in series with a parallel pair, and its repair interrupts theirs. Each cause of a stop has
# its own cost. The figures are made up.
title: One unit in series with two in parallel

groups:
  gearbox: {life: 2000 h, repair: 24 h, priority: 1, failure_cost: 3000}
  left-motor: {life: 500 h, repair: 40 h, priority: 2, failure_cost: 8000}
  right-motor: {life: 400 h, repair: 30 h, priority: 2, failure_cost: 8000}

structure:
  series:
    - gearbox
    - parallel: [left-motor, right-motor]

failures_while_down: false

crews:
  millwright:
    discipline: preemptive-repeat
    speed: {min: 0.5, max: 4}     # divides every repair time
    speed_cost: 1.2 / h           # for each unit of speed

goal:
  minimize: cost
