# One crew serves an urgent unit and an ordinary one with a standby. Should it drop a job for the urgent one?
# The figures are made up.
title: A priority unit beside an ordinary unit and its standby

groups:
  antenna: {life: 600 h, repair: 10 h, priority: 1}
  receiver: {spares: 1, life: 250 h, repair: 40 h, priority: 2}

structure: series                 # or parallel
failures_while_down: false        # the station is switched off while it is down

crews:
  technician:
    discipline: {choose: [priority, preemptive-resume]}

goal:
  maximize: availability
