/* SPDX-License-Identifier: MIT */
/* Sensor, board, tuning and configuration files, and the compiler behind the first. */

#include "base/text.h"
#include "camera/board/board_spec.h"
#include "camera/tuning/tuning.h"
#include "daemon/service/service.h"
#include "fpga/host/program/program.h"
#include "sensor_db/database.h"
#include "tests/fuzz/input.h"

namespace interline::test {

void consume(std::string_view bytes)
{
	const std::string text = decodeText(bytes);
	if (text.find("pixel_clock") != std::string::npos) {
		const Sensor sensor = parseSensor(bytes, "input.yaml");
		fpga::compileChecked(sensor, sensor.modes.back()).shutter.plan(bytes.size());
	} else if (text.find("oscillator") != std::string::npos) {
		loadBoardSpec(asFile(bytes));
	} else if (text.find("latency") != std::string::npos) {
		static const Sensor kShipped = loadSensor("icx077ak");
		Sensor sensor = kShipped;
		BoardSpec board = {};
		applyTuning(loadTuning(asFile(bytes)), board, sensor);
	} else {
		loadConfig(asFile(bytes));
	}
}

} /* namespace interline::test */
