/* SPDX-License-Identifier: MIT */
/* The file or files that a run of frames goes to. */

#include "formats/destination.h"

#include <algorithm>
#include <system_error>

#include <fmt/core.h>

#include "base/error.h"
#include "base/log.h"

namespace interline::formats {

namespace {

/* The highest number of the files NAME-0001.EXT and so on; 0 if there are none. */
unsigned lastOfSeries(const std::filesystem::path &path)
{
	const std::string start = path.stem().string() + "-";
	unsigned last = 0;
	std::error_code unreadable;
	for (const auto &entry : std::filesystem::directory_iterator(
		     std::filesystem::absolute(path).parent_path(), unreadable)) {
		const std::string stem = entry.path().stem();
		if (entry.path().extension() != path.extension() || !stem.starts_with(start))
			continue;
		/* More digits than the frames of any run have are a date, or the like. */
		const std::string digits = stem.substr(start.size());
		if (digits.size() >= 4 && digits.size() <= 7 &&
		    digits.find_first_not_of("0123456789") == std::string::npos)
			last = std::max<unsigned>(last, std::stoul(digits));
	}
	return last;
}

} /* namespace */

Destination::Destination(std::filesystem::path path, bool several, std::optional<FileType> type,
			 Earlier earlier, const TiffOptions &tiff)
	: path_(std::move(path)), type_(type ? *type : requireFileType(path_)), tiff_(tiff),
	  numbered_(several && !isStream() && path_ != kStandardStream), earlier_(earlier)
{
	const bool endToEnd =
		type_ != FileType::Tiff && type_ != FileType::Dng && type_ != FileType::Fits;
	if (several && path_ == kStandardStream && !endToEnd)
		throw InputError("standard output takes only one still of this format");
	std::error_code absent;
	if (numbered_ || (!path_.empty() && path_ != kStandardStream &&
			  !std::filesystem::is_other(path_, absent)))
		reservation_ = reserveName(numbered_ ? numbered(0) : path_, path_);
	if (numbered_)
		meetEarlier();
	file();
	if (type_ == FileType::Ser)
		ser_.emplace(file());
	else if (type_ == FileType::Tiff && tiff.stack)
		stack_.emplace(file(), tiff);
}

Destination::~Destination()
{
	if (!file_ || file_->keptAs().empty())
		return;

	salvage();
	log::warning(fmt::format("the {} frames so far are kept in {}", frames_,
				 file_->keptAs().string()));
}

/* On a full disk, the room of the broken frame may or may not hold a SER's times. */
void Destination::salvage()
{
	for (const bool withTimes : { true, false }) {
		try {
			file_->revert();
			if (ser_ && withTimes)
				ser_->finish(frames_);
			return;
		} catch (const std::system_error &) {
			/* The error that ended the stream is the one to report. */
		}
	}
}

void Destination::meetEarlier()
{
	const unsigned last = lastOfSeries(path_);
	if (last && earlier_ == Earlier::Continue) {
		first_ = last + 1;
		log::warning(fmt::format("{} exists, so this series starts at {}",
					 numbered(last).string(), numbered(first_).string()));
	} else if (last) {
		log::warning(fmt::format("replacing the earlier series that ends at {}",
					 numbered(last).string()));
	}
}

bool Destination::isStream() const
{
	return type_ == FileType::Y4m || type_ == FileType::Recording || type_ == FileType::Ser ||
	       (type_ == FileType::Tiff && tiff_.stack);
}

std::filesystem::path Destination::numbered(unsigned number) const
{
	return path_.parent_path() /
	       fmt::format("{}-{:04}{}", path_.stem().string(), number, path_.extension().string());
}

OutputFile &Destination::file()
{
	return file_ ? *file_ : file_.emplace(numbered_ ? numbered(first_ + frames_) : path_);
}

void Destination::write(const Raster &image)
{
	if (ser_)
		ser_->add(image);
	else if (stack_)
		stack_->add(image);
	else if (type_ == FileType::Tiff)
		file().write(encodeTiff(image, tiff_.magnification));
	else
		file().write(encodeImage(image, type_));
}

void Destination::endFrame()
{
	if (isStream()) {
		file().keep();
	} else if (numbered_ && earlier_ == Earlier::Continue) {
		/* Another program, or another machine, may have taken the number since. */
		while (!file().commitAsNew(numbered(first_ + frames_)))
			first_++;
	} else {
		file().commit();
	}
	if (!isStream())
		file_.reset();
	frames_++;
}

void Destination::finish()
{
	if (ser_ && frames_)
		ser_->finish(frames_);
	if (isStream() && frames_)
		file().commit();
}

} /* namespace interline::formats */
