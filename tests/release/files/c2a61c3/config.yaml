# SPDX-License-Identifier: MIT
---
version: 2
board: sim
sensor: tiny.yaml
mode: progressive
name: attic
scene: scene.ppm
seed: 6
calibration: calibration.fits
tuning: tiny-tuning.yaml
socket: control
quality: best
threads: 2
