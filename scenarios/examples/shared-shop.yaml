# Every part queues for the same workshop, so the stock and the crews are sized together.
# The parts and figures are made up.
title: Stock and crews for one workshop that repairs every part
currency: EUR

parts:
  file: bottling-parts.csv
  defaults:
    spares: {min: 0, max: 6}

crews:
  workshop:
    count: {min: 1, max: 5}
    price: 15000                  # a bench and its tools

goal:
  minimize: investment
  require: [availability >= 97%]
