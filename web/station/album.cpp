/* SPDX-License-Identifier: MIT */

#include "web/station/album.h"

#include <fstream>

#include "formats/destination.h"
#include "still/develop/developer.h"

namespace interline::web {

namespace fs = std::filesystem;

namespace {

std::string contentsOf(const fs::path &file)
{
	std::string bytes(fs::file_size(file), 0);
	if (!std::ifstream(file, std::ios::binary).read(bytes.data(), bytes.size()))
		throw std::runtime_error("the picture cannot be read");
	return bytes;
}

/* Such as "M-31_light_2025-01-31T21-04-05_12". It must be safe in a header and on any disk. */
std::string nameOf(const formats::Metadata &metadata, unsigned id)
{
	const std::string kind = lowerCase(metadata.type.substr(0, metadata.type.find(' ')));
	std::string name = fmt::format("{}_{}_{}_{}_{}", metadata.object, metadata.filter, kind,
				       metadata.date.substr(0, metadata.date.find('.')), id);
	std::ranges::replace_if(
		name, [](unsigned char c) { return c > 127 || (!std::isalnum(c) && c != '_'); },
		'-');
	const auto twice = [](char a, char b) { return a == b && !std::isalnum(a); };
	name.erase(std::unique(name.begin(), name.end(), twice), name.end());
	return name.substr(name.find_first_not_of("-_"));
}

} /* namespace */

fs::path Album::fileOf(unsigned id) const
{
	return folder_.path() / fmt::format("{}.fits", id);
}

uint64_t Album::usedBytes() const
{
	uint64_t bytes = 0;
	for (const auto &[id, entry] : entries_)
		bytes += entry.bytes;
	return bytes;
}

void Album::checkRoom(unsigned count, uint64_t pixels) const
{
	/* FITS has a header, and pads to its blocks. */
	const uint64_t each = 2 * pixels + 4 * uint64_t{ 2880 };

	const std::lock_guard lock(mutex_);
	const uint64_t free = std::min(kMostBytes - std::min(usedBytes(), kMostBytes),
				       fs::space(folder_.path()).available);
	const uint64_t room = std::min<uint64_t>(kMostPictures - entries_.size(), free / each);
	if (count > room)
		throw InputError(fmt::format(
			"there is room for only {} more pictures; download and delete some", room));
}

void Album::add(const formats::Raster &picture, Look look)
{
	std::unique_lock lock(mutex_);
	const unsigned id = ++lastId_;
	lock.unlock();

	formats::Destination destination(fileOf(id), false);
	destination.write(picture);
	destination.endFrame();
	destination.finish();

	const formats::Metadata &metadata = picture.metadata;
	const Json description = { { "id", id },
				   { "name", nameOf(metadata, id) },
				   { "date", metadata.date },
				   { "exposure", orNull(metadata.exposure) },
				   { "width", picture.width },
				   { "height", picture.height },
				   { "type", metadata.type } };
	lock.lock();
	entries_.emplace(id, Entry{ description, std::move(look), fs::file_size(fileOf(id)) });
}

void Album::remove(std::optional<unsigned> id)
{
	const std::lock_guard lock(mutex_);
	std::erase_if(entries_, [&](const auto &entry) {
		if (entry.first != id.value_or(entry.first))
			return false;
		fs::remove(fileOf(entry.first));
		return true;
	});
}

Json Album::json() const
{
	const std::lock_guard lock(mutex_);
	Json pictures = Json::array();
	for (const auto &[id, entry] : entries_)
		pictures.push_back(entry.description);
	return { { "pictures", pictures },
		 { "room", { { "used", usedBytes() }, { "limit", kMostBytes } } } };
}

HttpResponse Album::download(const std::string &name)
{
	const std::map<std::string, std::string> types = { { ".fits", "application/fits" },
							   { ".dng", "image/x-adobe-dng" },
							   { ".png", "image/png" } };
	const std::string stem = name.substr(0, name.find('.'));
	const auto type = types.find(name.substr(stem.size()));

	std::unique_lock lock(mutex_);
	const auto found = std::ranges::find(
		entries_, stem, [](const auto &entry) { return std::to_string(entry.first); });
	if (type == types.end() || found == entries_.end())
		return plainText(404, "There is no such picture.");
	const auto [id, entry] = *found;
	lock.unlock();

	const std::string &extension = type->first;
	HttpResponse response(200, type->second,
			      extension == ".fits" ? contentsOf(fileOf(id))
						   : convert(id, entry.look, extension));
	response.headers.emplace_back("Content-Disposition",
				      fmt::format("attachment; filename=\"{}{}\"",
						  entry.description["name"].get<std::string>(),
						  extension));
	return response;
}

/* As `interline develop` does it. A DNG keeps the samples as they are. */
std::string Album::convert(unsigned id, const Look &look, const std::string &extension) const
{
	Recipe recipe = { .look = { .light = look.light } };
	recipe.look.config.quality = pipeline::Quality::Best;
	if (extension == ".png")
		recipe.stages = pipeline::Stages::all();

	const fs::path file = folder_.path() / ("converted" + extension);
	const fs::path sensor = folder_.path() / "sensor.yaml";
	std::ofstream(sensor) << look.sensor;

	const auto developWith = [&](const std::string &place) {
		Calibrations calibrations(place);
		formats::Destination destination(file, false);
		develop(*Input::open(fileOf(id), { .sensor = sensor }), recipe, calibrations,
			destination);
	};
	try {
		developWith(look.calibration);
	} catch (const InputError &) {
		/* The library has nothing for it. */
		developWith("none");
	}

	std::string bytes = contentsOf(file);
	fs::remove(file);
	return bytes;
}

} /* namespace interline::web */
