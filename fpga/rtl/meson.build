# SPDX-License-Identifier: MIT

rtl_sources = files(
    'camera_bus.v',
    'converter_input.v',
    'converter_pause.v',
    'core.v',
    'crc_step.v',
    'fast_outputs.v',
    'fifo_writer.v',
    'frame_state.v',
    'framer.v',
    'interline.v',
    'line_buffer.v',
    'line_pacer.v',
    'packer.v',
    'program_memory.v',
    'pulse_guard.v',
    'registers.v',
    'reset_sync.v',
    'sequencer.v',
    'serial_port.v',
    'slow_outputs.v',
    'spi_slave.v',
    'strobe_timer.v',
    'supervisor.v',
    'trigger_input.v',
)
rtl_simulation_sources = rtl_sources + files('generic/ddr_output.v', 'generic/fifo_pins.v')
rtl_ice40_sources = rtl_sources + files('ice40/ddr_output.v', 'ice40/fifo_pins.v')

netlist = custom_target(
    input : rtl_ice40_sources,
    output : 'interline.json',
    command : [find_program('yosys'), '-q', '-w', 'limited support for tri-state', '-e', '.',
               '-p', 'synth_ice40 -top interline', '-o', '@OUTPUT@', '@INPUT@'])

# nextpnr fails unless both clocks reach the frequencies in the pin file.
layout = custom_target(
    input : [netlist, 'ice40/hx8k.pcf'],
    output : ['interline.asc', 'nextpnr.log'],
    command : [find_program('nextpnr-ice40'), '--quiet', '--hx8k', '--package', 'ct256',
               '--seed', '1', '--json', '@INPUT0@', '--pcf', '@INPUT1@',
               '--asc', '@OUTPUT0@', '--log', '@OUTPUT1@'])

bitstream = custom_target(
    input : layout[0],
    output : 'interline.bin',
    command : [find_program('icepack'), '@INPUT@', '@OUTPUT@'],
    install : true, install_dir : get_option('datadir') / 'interline')

# A bitstream for each sensor on the HX8K breakout. They differ in their clock alone, so the tests
# need only the fastest.
breakout_bitstreams = {}
foreach file : run_command('ls', meson.project_source_root() / 'sensor_db/sensors',
                           check : true).stdout().split()
    sensor = file.split('.')[0]
    wanted = get_option('bitstreams').enabled() or sensor == 'icx432dqf'
    name = 'interline-breakout-' + sensor
    breakout_bitstreams += {sensor: custom_target(
        input : meson.project_source_root() / 'sensor_db/sensors' / file,
        depend_files : rtl_ice40_sources + files('ice40/breakout.pcf', 'ice40/breakout.v',
                                                 'power_order.v'),
        output : [name + '.bin', name + '.log'],
        command : [find_program(meson.project_source_root() / 'scripts/bitstream'), '@INPUT@',
                   '@OUTPUT0@'],
        build_by_default : wanted, install : wanted,
        install_dir : [get_option('datadir') / 'interline', false])}
endforeach
