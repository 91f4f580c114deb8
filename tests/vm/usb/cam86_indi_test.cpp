/* SPDX-License-Identifier: MIT */
/* A simulated cam86 behind the real libftdi, the service, and a real indiserver. */

#include <fmt/core.h>

#include "formats/image_file.h"
#include "tests/indi/client.h"
#include "tests/vm/usb/cam86_bench.h"

namespace interline::test {

namespace {

formats::Raster exposeWith(IndiClient &client, const char *type, const char *seconds,
			   const std::filesystem::path &file)
{
	client.set("CCD_FRAME_TYPE", { { std::string("FRAME_") + type, "On" } });
	client.blobs.clear();
	client.set("CCD_EXPOSURE", { { "CCD_EXPOSURE_VALUE", seconds } });
	client.await([&] { return client.properties.at("CCD_EXPOSURE").state != "Busy"; });
	if (client.blobs.size() != 1)
		throw std::runtime_error("no picture came:\n" + client.messages);

	writeFile(file, client.blobs[0]);
	return formats::readImage(file);
}

/* Above black, of the pixels of one filter in the middle of a patch. */
double signalOf(const formats::Raster &image, Patch patch, Filter filter)
{
	const size_t middle = middleOf(patch, image.width, image.height);
	const unsigned left = middle % image.width;
	const unsigned top = middle / image.width;

	double sum = 0;
	unsigned count = 0;
	for (unsigned y = top; y < top + 2; y++) {
		for (unsigned x = left; x < left + 200; x++) {
			if (image.metadata.mosaic.value().at(x, y).filter != filter)
				continue;
			sum += image.row(y)[x];
			count++;
		}
	}
	return sum / count - image.metadata.blackLevel.value();
}

TEST_F(Cam86OnUsb, AnIndiClientGetsACooledAndCalibratedPicture)
{
	ASSERT_NO_FATAL_FAILURE(startService());
	const TempDir home;
	setenv("INTERLINE_STATE_DIR", (home / "state").c_str(), 1);
	IndiClient client(home.path());
	ASSERT_EQ(client.set("CONNECTION", { { "CONNECT", "On" } }), "Ok") << client.messages;
	client.set("CCD_FRAME", { { "X", "0" },
				  { "Y", "0" },
				  { "WIDTH", "3000" },
				  { "HEIGHT", std::to_string(kRows) } });
	client.set("CCD_TEMPERATURE", { { "CCD_TEMPERATURE_VALUE", "-10" } });

	/* Over a second the host times the exposure, and the cooler works meanwhile. */
	Words calibrate = { kInterline, "calibrate", "all" };
	const auto gather = [&](const char *type, const char *seconds, double light) {
		rig->camera->setLight({ .level = light });
		for (unsigned count = 0; count < 3; count++) {
			calibrate.push_back(home / fmt::format("{}{}.fits", type, count));
			exposeWith(client, type, seconds, calibrate.back());
		}
	};
	gather("BIAS", "0.001", 0);
	gather("DARK", "1.2", 0);
	rig->camera->setScene(sim::Scene::uniform(200, 200, 200));
	gather("FLAT", "0.02", 2);
	output(calibrate);

	client.await(
		[&] { return client.number("CCD_TEMPERATURE", "CCD_TEMPERATURE_VALUE") < 24.5; });
	rig->camera->setScene(loadScene(sceneFile()));
	rig->camera->setLight({ .level = 0.02 });
	client.set("CCD_CALIBRATION", { { "INDI_ENABLED", "On" } });
	const formats::Raster image = exposeWith(client, "LIGHT", "1.2", home / "light.fits");
	unsetenv("INTERLINE_STATE_DIR");

	EXPECT_EQ(image.metadata.calibrated, "BDF");
	EXPECT_EQ(image.metadata.setPoint, -10);
	EXPECT_LT(image.metadata.temperature.value(), 24.5);
	EXPECT_LT(rig->camera->temperature(), 24.5);
	EXPECT_GT(signalOf(image, kRedPatch, Filter::Red),
		  2 * signalOf(image, kBluePatch, Filter::Red));
	EXPECT_GT(signalOf(image, kBluePatch, Filter::Blue),
		  2 * signalOf(image, kRedPatch, Filter::Blue));
}

} /* namespace */

} /* namespace interline::test */
