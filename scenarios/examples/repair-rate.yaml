# The line and its crews are given. How fast is it worth repairing? The figures are made up.
title: The best repair rate for a weaving shed
time_unit: day

groups:
  loom:
    required: 20
    spares: 2
    life: 40 days
    repair:
      rate: {min: 0.2, max: 4, step: 0.05}          # repairs a day by one crew; drop the step for any rate
    shortage_cost: 900 / day                        # output lost for each loom short
    rate_cost: {coefficient: 150, exponent: 1.5}    # 150 x rate ^ 1.5 a day

crews:
  fitters: {count: 2, cost: 320 / day}

goal:
  minimize: cost
