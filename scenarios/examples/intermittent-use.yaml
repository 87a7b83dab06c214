# A breakdown counts only while the system is needed. `demand` can be added to any study.
# The figures are made up.
title: A crane that is needed only while a ship is in

groups:
  hoist:
    spares: {min: 0, max: 4}
    life: 400 h
    repair: 60 h
    unit_price: 55000

crews:
  shop: {count: 1}

demand:
  duration: 18 h                  # a ship is in
  gap: 3 days                     # the berth is empty

goal:
  minimize: investment
  require: [mttf >= 1 year]       # the mean time until a ship first has to wait
