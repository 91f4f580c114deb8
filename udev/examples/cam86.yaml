# SPDX-License-Identifier: MIT
# A cam86 or a Cam87, as it was built. See cam86.md. Copy this to /etc/interline/cam86.yaml, and run
#   systemctl enable --now interlined@cam86
---
version: 3
camera: cam86

# The black level in DN, which the converter's offset sets.
black: 2048
ramp_per_minute: 5 K

# Only for a camera whose USB serial number is neither CAM86 nor CAM87, or for one of several.
# cam86.rules makes this name. The device that it names is sent commands, so be sure of it.
# device: /dev/interline-board/cam86
