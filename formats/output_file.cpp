/* SPDX-License-Identifier: MIT */
/* A file that appears whole or not at all, or else grows by whole frames. */

#include "formats/output_file.h"

#include <condition_variable>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <mutex>
#include <sys/random.h>
#include <sys/stat.h>
#include <system_error>
#include <unistd.h>

#include <fmt/core.h>

#include "base/error.h"
#include "formats/input_file.h"

namespace interline::formats {

namespace fs = std::filesystem;

namespace {

/* Unlike fs::canonical(), this follows a link to a file that is yet to be made. */
fs::path followLinks(fs::path path)
{
	constexpr unsigned kMaxLinks = 40; /* as in Linux */
	std::error_code unreadable;
	for (unsigned i = 0; i < kMaxLinks && fs::is_symlink(path, unreadable); i++)
		path = path.parent_path() / fs::read_symlink(path);
	return fs::absolute(path);
}

fs::path temporaryBeside(const fs::path &target)
{
	uint64_t token = 0;
	if (getrandom(&token, sizeof(token), 0) < 0)
		token = getpid();
	return target.parent_path() / fmt::format(".interline-{:016x}.part", token);
}

/* NAME.part.EXT, then NAME.part2.EXT and so on. */
fs::path partBeside(const fs::path &target, unsigned number)
{
	/* In bytes. It leaves room for the rest within the 255 of a file's name. */
	constexpr size_t kLongestStem = 230;

	return target.parent_path() /
	       fmt::format("{}.part{}{}", target.stem().string().substr(0, kLongestStem),
			   number > 1 ? std::to_string(number) : "", target.extension().string());
}

/* Makes a rename last through a power cut, on the file systems that need it. */
void syncFolder(const fs::path &folder)
{
	if (const UniqueFd fd(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)); fd)
		fsync(fd.get());
}

} /* namespace */

OutputFile::OutputFile(const fs::path &path) : path_(path)
{
	if (path.empty())
		throw InputError("the output's name is empty");

	struct stat earlier = {};
	const bool exists = stat(path.c_str(), &earlier) == 0;
	if (path == kStandardStream) {
		if (isatty(STDOUT_FILENO))
			throw InputError("standard output is a terminal; pipe it into a program");
		/* A reader that leaves is then an error, after which a board is powered down. */
		std::signal(SIGPIPE, SIG_IGN);
		fd_ = UniqueFd(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
	} else if (exists && !S_ISREG(earlier.st_mode)) {
		fd_ = UniqueFd(open(path.c_str(), O_WRONLY | O_CLOEXEC));
	} else if (exists ? access(path.c_str(), W_OK) == 0 : errno == ENOENT) {
		target_ = followLinks(path);
		openUnnamed();
	}

	check(fd_ || (errno != ENOSPC && errno != EDQUOT));
	if (!fd_)
		throw InputError(
			fmt::format("cannot write {}: {}", path.string(), std::strerror(errno)));
	if (exists && !target_.empty())
		fchmod(fd_.get(), earlier.st_mode & 0777);
}

OutputFile::~OutputFile()
{
	if (!temporary_.empty())
		unlink(temporary_.c_str());
}

void OutputFile::openUnnamed()
{
	/* Naming the file later takes /proc. FAT and NFS have no unnamed files at all. */
	if (access("/proc/self/fd", X_OK) == 0)
		fd_ = UniqueFd(open(target_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC,
				    0666));
	if (fd_)
		return;

	temporary_ = temporaryBeside(target_);
	fd_ = UniqueFd(open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666));
}

void OutputFile::write(std::span<const uint8_t> bytes)
{
	while (!bytes.empty()) {
		const ssize_t count = ::write(fd_.get(), bytes.data(), bytes.size());
		if (count < 0 && errno == EINTR)
			continue;
		check(count >= 0);
		bytes = bytes.subspan(count);
	}
}

void OutputFile::write(std::string_view text)
{
	write({ reinterpret_cast<const uint8_t *>(text.data()), text.size() });
}

void OutputFile::rewrite(uint64_t offset, std::string_view bytes)
{
	check(pwrite(fd_.get(), bytes.data(), bytes.size(), offset) == ssize_t(bytes.size()));
}

/* It never replaces a file. */
bool OutputFile::takeFreeName(const fs::path &name)
{
	int result = temporary_.empty()
			     ? linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", fd_.get()).c_str(),
				      AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW)
			     : renameat2(AT_FDCWD, temporary_.c_str(), AT_FDCWD, name.c_str(),
					 RENAME_NOREPLACE);
	/* NFS does not know the flag. */
	if (result && errno == EINVAL && !temporary_.empty()) {
		if (access(name.c_str(), F_OK) == 0)
			return false;
		result = rename(temporary_.c_str(), name.c_str());
	}
	check(result == 0 || errno == EEXIST);
	if (result == 0)
		temporary_.clear();
	return result == 0;
}

void OutputFile::commit()
{
	if (target_.empty())
		return;

	syncer_ = {};
	checkSyncs();
	check(fsync(fd_.get()) == 0);
	if (keptAs_.empty() && temporary_.empty()) {
		/* A link cannot replace a file, so a rename follows. */
		const fs::path hidden = temporaryBeside(target_);
		check(takeFreeName(hidden));
		temporary_ = hidden;
	}
	if (keptAs_ != target_)
		check(rename((keptAs_.empty() ? temporary_ : keptAs_).c_str(), target_.c_str()) ==
		      0);
	temporary_.clear();
	keptAs_.clear();
	syncFolder(target_.parent_path());
}

bool OutputFile::commitAsNew(const fs::path &name)
{
	if (isDirect())
		return true;

	check(fsync(fd_.get()) == 0);
	if (!takeFreeName(name))
		return false;
	syncFolder(fs::absolute(name).parent_path());
	return true;
}

void OutputFile::keep()
{
	if (isDirect())
		return;

	checkSyncs();
	keptBytes_ = lseek(fd_.get(), 0, SEEK_CUR);
	if (!keptAs_.empty())
		return;

	fs::path name = target_;
	for (unsigned number = 1; !takeFreeName(name); number++)
		name = partBeside(target_, number);
	keptAs_ = name;
	syncer_ = std::jthread([this](const std::stop_token &stop) { syncUntil(stop); });
}

void OutputFile::revert()
{
	check(ftruncate(fd_.get(), keptBytes_) == 0 && lseek(fd_.get(), keptBytes_, SEEK_SET) >= 0);
}

/* On a thread of its own, since a memory card can take longer over this than many frames do. */
void OutputFile::syncUntil(const std::stop_token &stop)
{
	constexpr std::chrono::seconds kInterval{ 2 };

	const auto sync = [&] {
		if (fdatasync(fd_.get()))
			syncError_ = errno;
	};
	sync();
	syncFolder(target_.parent_path());

	std::mutex mutex;
	std::unique_lock lock(mutex);
	std::condition_variable_any stopped;
	while (!stop.stop_requested()) {
		stopped.wait_for(lock, stop, kInterval, [] { return false; });
		sync();
	}
}

/* Linux tells of a failed write to the disk only once, so the thread's finding must be kept. */
void OutputFile::checkSyncs() const
{
	errno = syncError_;
	check(errno == 0);
}

void OutputFile::check(bool succeeded) const
{
	if (succeeded)
		return;
	const int error = errno;
	throw std::system_error(error, std::generic_category(), "cannot write " + path_.string());
}

/*
 * The name picks a byte of its folder to lock, which leaves no file behind and ends with a kill.
 * A folder takes only shared locks, so each command sets its own and then looks for another.
 */
UniqueFd reserveName(const fs::path &path, const fs::path &shownAs)
{
	/* Two that come at the same instant see each other, and then wait for different times. */
	constexpr unsigned kTries = 3;

	const fs::path target = followLinks(path);
	const off_t place = std::hash<std::string>{}(target.filename()) / 4;
	for (unsigned i = 0; i < kTries; i++) {
		UniqueFd folder(
			open(target.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
		struct flock lock = {};
		lock.l_start = place;
		lock.l_len = 1;
		const auto call = [&](int command, short type) {
			lock.l_type = type;
			return fcntl(folder.get(), command, &lock) == 0;
		};
		/* A folder that takes no lock may still take the file. */
		if (!call(F_OFD_SETLK, F_RDLCK) || !call(F_OFD_GETLK, F_WRLCK) ||
		    lock.l_type == F_UNLCK)
			return folder;
		folder = UniqueFd();
		std::this_thread::sleep_for(std::chrono::milliseconds(1 + getpid() % 16));
	}
	throw InputError(fmt::format("another command is writing {}; give this one another name",
				     shownAs.string()));
}

void makeFolder(const fs::path &path)
{
	std::error_code error;
	fs::create_directories(path, error);
	if (error)
		throw InputError(fmt::format("cannot make the folder {}: {}", path.string(),
					     error.message()));
}

void writeFile(const fs::path &path, std::string_view bytes)
{
	OutputFile file(path);
	file.write(bytes);
	file.commit();
}

} /* namespace interline::formats */
