# A bank of parallel units feeds a chain of single ones, which are repaired first. The figures are made up.
title: A parallel bank in series with single units

groups:
  filter:
    spares: 2
    standby: hot
    life: 120 h
    repair: {dist: uniform, low: 10 h, high: 30 h}
    priority: 2
  dosing-pump: {life: 1500 h, repair: {dist: gamma, shape: 1.8, mean: 16 h}}
  mixer: {life: 900 h, repair: {dist: fixed, mean: 6 h}}

failures_while_down: false

crews:
  fitter:
    discipline: {choose: [priority, preemptive-repeat]}

goal:
  maximize: availability
