/* SPDX-License-Identifier: MIT */
/* A file that appears whole or not at all, or else grows by whole frames. */

#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>
#include <thread>

#include "base/descriptor.h"

namespace interline::formats {

/*
 * Until commit() or keep() the data has no name, and only commit() replaces an earlier file. So an
 * error, a full disk or a kill leaves that as it was. A symbolic link is followed, and a pipe, a
 * device or "-" for standard output is written directly.
 */
class OutputFile
{
public:
	/* Throws InputError if the file cannot be made there. */
	explicit OutputFile(const std::filesystem::path &path);
	~OutputFile();
	OutputFile(const OutputFile &) = delete;
	OutputFile &operator=(const OutputFile &) = delete;

	/* These throw std::system_error. */
	void write(std::span<const uint8_t> bytes);
	void write(std::string_view text);
	/* Replaces bytes that were written. It needs a file, and not a pipe. */
	void rewrite(uint64_t offset, std::string_view bytes);
	void commit();
	/* Commits under another name. False, with nothing done, if a file has that already. */
	bool commitAsNew(const std::filesystem::path &name);

	/*
	 * What was written so far is to outlast a kill, and within seconds a power cut. It does not
	 * wait for the disk. Beside an earlier file the data is NAME.part.EXT until commit().
	 */
	void keep();
	/* Drops what was written since keep(). */
	void revert();

	bool isDirect() const { return target_.empty(); }
	/* Empty until keep(), and if the writes are direct. */
	const std::filesystem::path &keptAs() const { return keptAs_; }

private:
	void openUnnamed();
	bool takeFreeName(const std::filesystem::path &name);
	void syncUntil(const std::stop_token &stop);
	void checkSyncs() const;
	void check(bool succeeded) const;

	std::filesystem::path path_;
	std::filesystem::path target_;	  /* empty if the writes are direct */
	std::filesystem::path temporary_; /* a hidden name, if the data needs one */
	std::filesystem::path keptAs_;
	UniqueFd fd_;
	uint64_t keptBytes_ = 0;
	std::atomic<int> syncError_ = 0;
	std::jthread syncer_;
};

/*
 * Reserves a name for as long as the result is open, whether or not a file has it. Throws
 * InputError if another command has reserved it.
 */
UniqueFd reserveName(const std::filesystem::path &path, const std::filesystem::path &shownAs);

/* With its parents, if need be. Throws InputError. */
void makeFolder(const std::filesystem::path &path);

/* A whole file at once, by way of OutputFile. */
void writeFile(const std::filesystem::path &path, std::string_view bytes);

} /* namespace interline::formats */
