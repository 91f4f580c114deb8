/* SPDX-License-Identifier: MIT */
/* interline measure: the datasheet's tests, and the photon-transfer curve. */

#include <cstdio>
#include <iostream>

#include "base/text.h"
#include "cli/command.h"
#include "cli/frames/camera_options.h"
#include "cli/frames/file_options.h"
#include "formats/input_file.h"
#include "formats/output_file.h"
#include "measure/procedure.h"

namespace interline::cli {

using namespace measure;

namespace {

Report fromFiles(const Arguments &arguments)
{
	FrameSet set = frameSetFrom(arguments);
	Report report = measureFiles(set, arguments.text("--only"));
	std::fputs(set.account().c_str(), stderr);
	return report;
}

Report fromCamera(const Arguments &arguments)
{
	const std::unique_ptr<FrameSource> source = openCamera(arguments);
	GuidedCamera camera(*source, source->surroundings(), std::cin, std::cerr);
	const Selection selection(&camera.info().sensor, modeNameFrom(arguments),
				  arguments.text("--only"));
	if (arguments.has("--save"))
		formats::makeFolder(arguments.text("--save"));

	Report report = selection.report(
		gatherEvidence(camera, selection.plan(), arguments.text("--save")));
	report.origin =
		source->surroundings() ? "the simulator" : "the camera " + camera.info().name;
	return report;
}

int runMeasure(const Arguments &arguments)
{
	checkFilesOrCamera(arguments);
	/* A wrong name is better found before the work than after it. */
	std::optional<formats::OutputFile> page;
	if (arguments.has("--output")) {
		const std::string extension = lowerCase(
			std::filesystem::path(arguments.text("--output")).extension().string());
		if (!extension.empty() && extension != ".html" && extension != ".htm")
			arguments.fail("--output",
				       "the report is HTML, so name it .html; --json prints JSON");
		arguments.protect({ "--board", "--sensor" });
		page.emplace(arguments.text("--output"));
	}

	Report report = arguments.has("FILE") ? fromFiles(arguments) : fromCamera(arguments);
	report.note = arguments.text("--note");
	if (arguments.text("--output") != formats::kStandardStream)
		std::fputs(
			(arguments.has("--json") ? jsonReport(report) : textReport(report)).c_str(),
			stdout);
	if (page) {
		page->write(htmlReport(report));
		page->commit();
	}
	return report.count(Result::Verdict::Fail) ? 1 : 0;
}

const Registration kMeasure({
	"measure",
	"Test a sensor by its datasheet's methods, and find its gain and noise",
	joined({
		{
			{ "FILE", "", "Frames, or folders of them, in place of a camera",
			  Option::Repeated },
			{ "-o,--output", "REPORT.html", "Write a report with plots" },
			{ "--json", "", "Print the results as JSON" },
			{ "--only", "LIST", "Some items, such as smear,dark,photon_transfer" },
			{ "--note", "TEXT", "A remark for the report" },
			{ "--save", "FOLDER", "Keep the frames, to be measured again as files" },
		},
		cameraOptions(),
		fileOptions(),
		{ typeOption() },
	}),
	{
		"interline measure --board sim -o report.html",
		"interline measure --board sim --only dark,photon_transfer --json",
		"interline measure bias-0001.fits bias-0002.fits flat-0001.fits flat-0002.fits",
	},
	runMeasure,
});

} /* namespace */

} /* namespace interline::cli */
