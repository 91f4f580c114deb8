/* SPDX-License-Identifier: MIT */
/* What a maintainer needs to help with a camera, in one archive. */

#pragma once

#include "camera/source/open.h"
#include "formats/tarball.h"

namespace interline {

class Bundle
{
public:
	/* Begins with the versions, and the files that the options name. Throws InputError. */
	Bundle(const std::filesystem::path &path, SourceOptions options);

	/* Its sensor's file and its tuning. */
	void addCamera(const SourceInfo &info);
	/* If the camera gives none, the bundle says why. */
	void addFrames(FrameSource &source, const Cancel &cancel);
	/* Gives the list of what it holds. */
	std::string finish(const std::string &diagnosis);

private:
	void add(const std::string &name, std::string_view bytes, const std::string &about);
	void addFile(const std::string &name, const std::filesystem::path &file);
	void addFrame(FrameSource &source, const Mode &mode, double exposure, const Cancel &cancel);

	std::filesystem::path path_;
	SourceOptions options_;
	formats::Tarball archive_;
	std::string list_;
};

} /* namespace interline */
