/* SPDX-License-Identifier: MIT */
/* Where control sockets lie, and how they are made and reached. */

#include "camera/control/socket.h"

#include <cerrno>
#include <cstdlib>
#include <grp.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <system_error>
#include <unistd.h>

#include "base/error.h"

namespace interline {

namespace fs = std::filesystem;

namespace {

constexpr int kBacklog = 16;

sockaddr_un addressOf(const fs::path &path)
{
	sockaddr_un address = { AF_UNIX };
	if (path.native().size() >= sizeof(address.sun_path))
		throw InputError(path.string() + ": a socket's path can have 107 bytes at most");

	path.native().copy(address.sun_path, sizeof(address.sun_path));
	return address;
}

UniqueFd makeSocket(int flags = 0)
{
	UniqueFd fd(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0));
	if (!fd)
		throwErrno("cannot make a socket");

	return fd;
}

void removeIfDead(const fs::path &path)
{
	std::error_code ignored;
	if (!fs::is_socket(path, ignored))
		return;

	try {
		connectSocket(path, SOCK_NONBLOCK);
	} catch (const std::system_error &error) {
		if (error.code() != std::errc::connection_refused)
			throw;
		fs::remove(path, ignored);
		return;
	}

	throw std::runtime_error("a daemon is already running at " + path.string() +
				 "; give this camera another --name");
}

/* Somebody who cannot give it to the group keeps it to themselves. */
void restrictAccess(const fs::path &path)
{
	const group *video = getgrnam("video");
	const bool shared = video && chown(path.c_str(), uid_t(-1), video->gr_gid) == 0;

	if (chmod(path.c_str(), shared ? 0660 : 0600) < 0)
		throwErrno(path);
}

} /* namespace */

std::vector<fs::path> socketFolders()
{
	if (const char *only = std::getenv("INTERLINE_RUNTIME_DIR"))
		return { only };

	std::vector<fs::path> folders = { "/run/interline" };
	if (const char *own = std::getenv("XDG_RUNTIME_DIR"))
		folders.push_back(fs::path(own) / "interline");

	return folders;
}

fs::path socketIn(const fs::path &folder, const std::string &camera)
{
	return folder / camera / "control";
}

fs::path makeSocketPath(const std::string &camera)
{
	for (const fs::path &folder : socketFolders()) {
		std::error_code ignored;
		fs::create_directories(folder / camera, ignored);
		if (access((folder / camera).c_str(), W_OK) == 0)
			return socketIn(folder, camera);
	}

	return {};
}

UniqueFd connectSocket(const fs::path &path, int flags)
{
	const sockaddr_un address = addressOf(path);
	UniqueFd fd = makeSocket(flags);

	if (connect(fd.get(), reinterpret_cast<const sockaddr *>(&address), sizeof(address)) == 0)
		return fd;
	if (errno != EAGAIN)
		throwErrno(path);

	return UniqueFd();
}

UniqueFd listenOnSocket(const fs::path &path)
{
	const sockaddr_un address = addressOf(path);
	UniqueFd fd = makeSocket();

	removeIfDead(path);
	if (bind(fd.get(), reinterpret_cast<const sockaddr *>(&address), sizeof(address)) < 0)
		throwErrno(path);

	/* Nobody can connect before listen(), whatever the umask allowed. */
	restrictAccess(path);
	if (listen(fd.get(), kBacklog) < 0)
		throwErrno(path);

	return fd;
}

} /* namespace interline */
