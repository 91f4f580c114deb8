# SPDX-License-Identifier: MIT
# The simulated board as a service. Copy this to /etc/interline/simulator.yaml, and run
#   systemctl enable --now interlined@simulator
---
version: 3
board: sim
sensor: icx205ak
prefer: sharp
