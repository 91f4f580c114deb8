/* SPDX-License-Identifier: MIT */
/* The file or files that a run of frames goes to. */

#pragma once

#include <filesystem>
#include <optional>

#include "formats/image_file.h"
#include "formats/output_file.h"
#include "formats/ser.h"
#include "formats/tiff_writer.h"

namespace interline::formats {

/*
 * A video, a stack or a recording is one file, which exists from its first frame. Several stills
 * are NAME-0001.EXT and so on.
 */
class Destination
{
public:
	/* What to do about stills of an earlier series with the same name. Both say so. */
	enum class Earlier {
		Continue, /* number on from its last, since a camera's frames cannot be had again */
		Replace,
	};

	/*
	 * Without `type`, the extension tells it. Throws InputError at once for an unknown one, a
	 * place that takes no file, or a name that another command is writing.
	 */
	Destination(std::filesystem::path path, bool several, std::optional<FileType> type = {},
		    Earlier earlier = Earlier::Continue, const TiffOptions &tiff = {});
	/* A stream that was not finished keeps its whole frames, and a warning says where. */
	~Destination();

	FileType type() const { return type_; }
	bool isStream() const;
	unsigned frames() const { return frames_; }

	/* Where the bytes of the next frame go. */
	OutputFile &file();
	/* Writes the next frame, in any type but Y4M and a recording. */
	void write(const Raster &image);
	void endFrame();
	/* Only now does a stream replace an earlier file. One with no frame never does. */
	void finish();

private:
	std::filesystem::path numbered(unsigned number) const;
	void meetEarlier();
	void salvage();

	std::filesystem::path path_;
	FileType type_;
	TiffOptions tiff_;
	bool numbered_;
	Earlier earlier_;
	UniqueFd reservation_;
	unsigned first_ = 1;
	unsigned frames_ = 0;
	std::optional<OutputFile> file_;
	std::optional<SerWriter> ser_;
	std::optional<TiffStack> stack_;
};

} /* namespace interline::formats */
