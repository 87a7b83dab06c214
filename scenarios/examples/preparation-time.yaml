# After each job the crew must restock before it can take another. Is a shorter restocking worth having?
# Try `sparewise sweep preparation-time.yaml`. The figures are made up.
title: A crew that prepares after every repair

groups:
  gearbox: {life: 2000 h, repair: 24 h, priority: 1}
  motor: {spares: 1, standby: hot, life: 450 h, repair: 35 h, priority: 2}

failures_while_down: false

crews:
  millwright:
    discipline: preemptive-repeat
    preparation: {choose: [2 h, 8 h, 24 h]}
