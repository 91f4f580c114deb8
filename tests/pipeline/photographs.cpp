/* SPDX-License-Identifier: MIT */
/* The optional sets of real photographs, and scores over them. */

#include "tests/pipeline/photographs.h"

#include <filesystem>

#include "tests/support/files.h"

namespace interline::test {

std::vector<Picture> photographs(const std::string &set)
{
	std::vector<Picture> pictures;
	if (const auto folder = testData(set)) {
		for (const auto &entry : std::filesystem::directory_iterator(*folder))
			pictures.push_back(formats::readPicture(entry.path()));
	}
	return pictures;
}

double meanCpsnr(const std::vector<Picture> &set,
		 const std::function<Picture(const Picture &)> &roundTrip)
{
	double sum = 0;
	for (const Picture &picture : set)
		sum += cpsnr(picture, roundTrip(picture));
	return sum / set.size();
}

} /* namespace interline::test */
