/* SPDX-License-Identifier: MIT */
/* Shows the frames that others take: another program, or one of our own jobs. */

#include "camera/control/connection.h"
#include "still/files/encoding.h"
#include "web/station/desk.h"

namespace interline::web {

namespace {

/* To a Camera it is a source whose frame has already come, and which takes no settings. */
class Relay : public FrameSource
{
public:
	Relay(const Link &link, const Cancel &closing)
		: link_(link), connection_({ link.socket, &closing }, { Request::Command::Watch })
	{
		checkReply(connection_.readLine());
	}

	/* False after a short wait. Throws once the daemon has gone. */
	bool receive();
	const Mode &mode() const { return mode_; }

	const SourceInfo &info() const override { return link_.info; }
	void start(const CompiledMode &, const ExposureRequest &) override {}
	void stop() noexcept override {}
	Wait next(const Cancel &) noexcept override { return Wait::Frame; }
	const RawFrame &frame() const override { return frame_; }
	void apply(const ExposureRequest &) noexcept override {}
	Health health() const override { return {}; }

private:
	const Link &link_;
	Connection connection_;
	Mode mode_ = {};
	std::optional<FrameRecord> record_;
	RawFrame frame_;
};

bool Relay::receive()
{
	uint8_t first = 0;
	const std::optional<size_t> count = connection_.readSome({ &first, 1 });
	if (count == 0)
		return false;

	const std::string name = parseWatchedMode(char(first) + connection_.readLine());
	if (!record_ || name != mode_.name) {
		mode_ = findMode(info().sensor, ModeName::parse(name));
		record_.emplace(info(), mode_);
	}
	if (!connection_.readAll(record_->bytes()) || !record_->decode(frame_))
		throw DaemonAbsent("it closed the connection");
	return true;
}

void relay(Desk &desk, const std::shared_ptr<const Link> &link)
{
	Relay source(*link, desk.closing);
	Camera camera(source, Desk::calibratorFor(*link));
	std::optional<Viewfinder> viewfinder;

	for (std::string shownMode;;) {
		const bool arrived = source.receive();

		std::unique_lock lock(desk.mutex);
		if (desk.closing || !desk.watchers || desk.link != link)
			return;
		if (!arrived)
			continue;
		camera.setControls(desk.settings.controls());
		lock.unlock();

		const Mode &mode = source.mode();
		if (std::exchange(shownMode, mode.name) != mode.name || !viewfinder) {
			viewfinder.reset();
			camera.start(mode, Viewfinder::configFor(link->info.sensor, mode));
			viewfinder.emplace(camera);
		}
		camera.next(desk.closing);
		desk.show(*viewfinder, camera, mode, false);

		/* A job's last frame may come after its end, when the preview is running again. */
		lock.lock();
		if (!desk.job && desk.previews % 2 == 0)
			desk.rest(camera.frame().exposure);
	}
}

} /* namespace */

void runRelay(const std::stop_token &stop, Desk &desk)
{
	std::unique_lock lock(desk.mutex);

	while (desk.wake.wait(lock, stop, [&] { return desk.link && desk.watchers; }) &&
	       !stop.stop_requested()) {
		const std::shared_ptr<const Link> link = desk.link;
		lock.unlock();
		try {
			relay(desk, link);
			lock.lock();
		} catch (const std::exception &) {
			/* The monitor tells the pages of a daemon that has gone. */
			lock.lock();
			desk.wake.wait_for(lock, stop, std::chrono::milliseconds(500),
					   [] { return false; });
		}
	}
}

} /* namespace interline::web */
