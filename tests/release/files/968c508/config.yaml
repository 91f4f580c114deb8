# SPDX-License-Identifier: MIT
---
version: 1
board: sim
sensor: tiny.yaml
mode: progressive
name: attic
scene: scene.ppm
seed: 7
calibration: calibration.fits
socket: control
quality: best
threads: 2
