/* SPDX-License-Identifier: MIT */
/* The doctor and the tuner, with cameras that are not as the defaults have it. */

#include "camera/cam86/checkup.h"

#include <sstream>

#include "base/robust.h"
#include "tests/cam86/rig.h"
#include "tests/support/refusal.h"

namespace interline::test {

using cam86::ByteOrder;
using testing::IsSubstring;

namespace {

/* The user's part: it answers each request by changing the light. */
class Owner : public std::streambuf
{
public:
	Owner(sim::Cam86 &camera, std::vector<std::optional<sim::Scene>> scenes)
		: camera_(camera), scenes_(std::move(scenes))
	{
	}

private:
	int_type underflow() override
	{
		const std::optional<sim::Scene> &scene = scenes_.at(asked_++);
		if (scene)
			camera_.setScene(*scene);
		answer_ = scene ? "\n" : "s\n";
		setg(answer_.data(), answer_.data(), answer_.data() + answer_.size());
		return answer_[0];
	}

	sim::Cam86 &camera_;
	std::vector<std::optional<sim::Scene>> scenes_;
	size_t asked_ = 0;
	std::string answer_;
};

const sim::Scene kRedCloth = sim::Scene::uniform(200, 40, 30);
const sim::Scene kCap = sim::Scene::uniform(0, 0, 0);

Device withTile(const char *tile)
{
	Device device = cam86Sensor().device;
	device.tile = Mosaic::fromTile(tile);
	return device;
}

struct OddCamera : Rig {
	OddCamera(ByteOrder order, const char *tile, int pedestal, const cam86::Spec &spec = {})
		: Rig(Firmware::Axsdenied, spec, sim::Traits::typical(cam86Sensor().device),
		      withTile(tile))
	{
		camera->setScene(kRedCloth);
		chip->onBytes = [=, this](std::span<uint8_t> bytes, size_t offset) {
			ASSERT_EQ(offset % 2 + bytes.size() % 2, 0U);
			for (size_t i = 0; i < bytes.size(); i += 2) {
				const unsigned word = std::clamp(
					(bytes[i] << 8 | bytes[i + 1]) + pedestal, 0, 0xffff);
				const uint8_t earlier = std::exchange(low, word);
				const bool highFirst = order == ByteOrder::HighFirst;
				bytes[i + !highFirst] = word >> 8;
				bytes[i + highFirst] = order == ByteOrder::OneLate ? earlier : low;
			}
		};
	}

	/* The last step's finding. */
	std::string diagnosis() const
	{
		std::string last;
		examine(*source, true, kNever, [&](const Diagnosis &step) {
			last = step.cure.empty() ? "well" : step.step + ": " + step.text;
		});
		return last;
	}

	cam86::Tuning tuned(std::vector<std::optional<sim::Scene>> scenes) const
	{
		Owner owner(*camera, std::move(scenes));
		std::istream in(&owner);
		std::ostringstream out;
		return tune(*source, in, out);
	}

	uint8_t low = 0;
};

TEST(Cam86Checkup, FindsTheTruthFromPictures)
{
	const struct {
		ByteOrder order;
		const char *tile;
		int pedestal;
		const char *diagnosis;
	} cameras[] = {
		{ ByteOrder::HighFirst, "RGGB", 300, "tile: the greens are not where GRBG" },
		{ ByteOrder::LowFirst, "GBRG", -700,
		  "byte order: the picture is smoothest if read low-first" },
		{ ByteOrder::OneLate, "BGGR", 0,
		  "byte order: the picture is smoothest if read one-late" },
	};

	for (const auto &[order, tile, pedestal, diagnosis] : cameras) {
		SCOPED_TRACE(tile);
		const OddCamera untuned(order, tile, pedestal);
		EXPECT_PRED_FORMAT2(IsSubstring, diagnosis, untuned.diagnosis());

		const cam86::Tuning tuning = untuned.tuned({ kRedCloth, kCap });
		EXPECT_EQ(tuning.byteOrder, order);
		EXPECT_EQ(tuning.tile, tile);
		EXPECT_NEAR(tuning.pedestal, pedestal, 3);

		OddCamera camera(order, tile, pedestal, { .tuning = tuning });
		camera.start(kStrip);
		const std::vector<uint16_t> lit = camera.take();
		const auto reddest = std::ranges::max_element(lit) - lit.begin();
		EXPECT_EQ(camera.layout.mosaic.at(reddest % 3000, reddest / 3000).filter,
			  Filter::Red);

		camera.camera->setScene(kCap);
		std::vector<uint16_t> dark = camera.take();
		EXPECT_NEAR(median(std::span(dark)), 2048, 4);
	}
}

TEST(Cam86Checkup, APictureThatIsNotAsAskedIsRefused)
{
	const OddCamera camera(ByteOrder::HighFirst, "GRBG", 0);
	const auto failure = [&](const sim::Scene &first, const sim::Scene &second) {
		return refusal<std::runtime_error>([&] { camera.tuned({ first, second }); });
	};
	EXPECT_PRED_FORMAT2(IsSubstring, "not red enough",
			    failure(sim::Scene::uniform(150, 150, 150), kCap));
	EXPECT_PRED_FORMAT2(IsSubstring, "too dark", failure(kCap, kCap));
	EXPECT_PRED_FORMAT2(IsSubstring, "light still reaches",
			    failure(kRedCloth, sim::Scene::uniform(20, 20, 20)));
	EXPECT_EQ(camera.tuned({ std::nullopt, std::nullopt }).tile, "GRBG");
}

TEST(Cam86Checkup, TheDoctorNamesWhatTuningCannotMend)
{
	EXPECT_PRED_FORMAT2(IsSubstring, "neither diagonal",
			    OddCamera(ByteOrder::HighFirst, "GGRB", 0).diagnosis());

	const OddCamera sunken(ByteOrder::HighFirst, "GRBG", -3000);
	EXPECT_PRED_FORMAT2(IsSubstring, "cut off at 0", sunken.diagnosis());

	const OddCamera late(ByteOrder::HighFirst, "GRBG", 0);
	late.chip->onBytes = nullptr;
	late.camera->stallHost(1000, std::chrono::milliseconds(5));
	EXPECT_PRED_FORMAT2(IsSubstring, "usb: a frame came with", late.diagnosis());
}

} /* namespace */

} /* namespace interline::test */
