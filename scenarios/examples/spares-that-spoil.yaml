# Spares can fail on the shelf. To see what that costs, run it again with --set groups.battery.standby=cold
# The figures are made up.
title: Spares that deteriorate in storage
time_unit: day

groups:
  battery:
    spares: {min: 0, max: 12}
    life: 50 days
    standby: 200 days             # mean time to failure on the shelf
    repair: 20 days
    unit_price: 700

crews:
  bench: {count: 1}

goal:
  minimize: investment
  require: [availability >= 99%]
