/* SPDX-License-Identifier: MIT */
/*
 * The course of one frame.
 *
 * The converter writes into the FT2232H whether there is room or not, and a frame has no marks. So
 * a frame counts as whole only if it has exactly its bytes, and the firmware then answers.
 */

#include "camera/cam86/take.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/time.h"

namespace interline::cam86 {

using namespace std::chrono_literals;

namespace {

constexpr Take::Time kSlice = 20ms;
/* Other commands stop this long before the frame is due, since a Cam87's cooler takes 2.2 s. */
constexpr Take::Time kLastCall = 2500ms;
/* The last check comes this long before it. */
constexpr Take::Time kLastCheck = 50ms;
/* Bytes that have not come after this long are lost. A Raspberry Pi that swaps may need it. */
constexpr Take::Time kSilence = 2s;
/* The firmware clocks on for a moment after a row's last word. */
constexpr Take::Time kRowEnd = 2ms;

} /* namespace */

Take::Take(Link &link, const RowPairs &rows, double exposure, std::span<uint8_t> bytes)
	: link_(link), chip_(link.chip()), plan_(link.firmware().plan(exposure)), bytes_(bytes)
{
	link_.check();
	link_.prepareFrame(rows, plan_);
	chip_.listen();

	if (plan_.byHost) {
		begun_ = link_.beginExposure();
	} else {
		requested_ = link_.requestFrame();
		lastHeard_ = exposureEnd();
		stage_ = Stage::Reading;
	}
}

Take::Time Take::exposureEnd() const
{
	return requested_ + toDuration(plan_.remainder);
}

Take::Time Take::untilRequest() const
{
	return begun_ + toDuration(plan_.seconds - plan_.remainder) - chip_.now();
}

bool Take::atLeisure() const
{
	return stage_ == Stage::Exposing && untilRequest() > kLastCall;
}

void Take::advance()
{
	if (stage_ == Stage::Exposing)
		expose();
	else if (stage_ == Stage::Reading)
		read();
}

void Take::expose()
{
	if (untilRequest() > kLastCheck)
		return chip_.sleep(kSlice);

	/* A restart in the meantime would have drained the sensor. */
	link_.check();
	discard(0ns);
	chip_.sleep(std::max(untilRequest(), 0ns));

	requested_ = link_.requestFrame();
	lastHeard_ = exposureEnd();
	stage_ = Stage::Reading;
	/* The host may have been late. USB does not time it to better than a millisecond. */
	plan_.seconds = std::round(1000 * toSeconds(exposureEnd() - begun_)) / 1000;
}

void Take::read()
{
	const Time asked = chip_.now();
	const size_t count = chip_.read(bytes_.subspan(received_), kSlice);
	received_ += count;
	if (count)
		lastHeard_ = chip_.now();

	if (received_ == bytes_.size()) {
		chip_.sleep(kRowEnd);
		received_ += discard(kSlice);
		link_.check();
		stage_ = received_ == bytes_.size() ? Stage::Whole : Stage::Damaged;
	} else if (!count && asked - lastHeard_ > kSilence) {
		link_.check();
		stage_ = Stage::Damaged;
	}
}

size_t Take::discard(Time timeout)
{
	std::array<uint8_t, 4096> stray;
	return chip_.read(stray, timeout);
}

} /* namespace interline::cam86 */
