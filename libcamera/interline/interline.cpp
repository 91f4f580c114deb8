/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Pipeline handler for Interline CCD cameras
 *
 * A daemon behind the video node drives the sensor and does all processing, so
 * there is no IPA. The node is open only while it is needed, which leaves it to
 * V4L2 applications, and lets it go when its daemon does.
 */

#include <algorithm>
#include <array>
#include <errno.h>
#include <fcntl.h>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <sys/ioctl.h>
#include <utility>
#include <vector>

#include <linux/interline.h>
#include <linux/media.h>

#include <libcamera/base/log.h>
#include <libcamera/base/message.h>
#include <libcamera/base/thread.h>
#include <libcamera/base/unique_fd.h>

#include <libcamera/camera.h>
#include <libcamera/camera_manager.h>
#include <libcamera/controls.h>
#include <libcamera/formats.h>
#include <libcamera/property_ids.h>
#include <libcamera/stream.h>

#include "libcamera/internal/camera.h"
#include "libcamera/internal/device_enumerator.h"
#include "libcamera/internal/media_device.h"
#include "libcamera/internal/pipeline_handler.h"

#include "capture.h"
#include "compat.h"
#include "configuration.h"
#include "controls.h"
#include "converter.h"
#include "video.h"

namespace libcamera {

LOG_DEFINE_CATEGORY(Interline)

namespace {

/* The serial number is the camera's name, which outlasts any node number. */
std::string cameraId(const MediaDevice &media)
{
	const UniqueFD fd(open(media.deviceNode().c_str(), O_RDONLY | O_CLOEXEC));
	struct media_device_info info = {};

	if (!fd.isValid() || ioctl(fd.get(), MEDIA_IOC_DEVICE_INFO, &info))
		return {};

	return std::string(INTERLINE_DRIVER_NAME "/") + info.serial;
}

} /* namespace */

class InterlineCameraData : public Camera::Private
{
public:
	explicit InterlineCameraData(PipelineHandler *pipe)
		: Camera::Private(pipe)
	{
	}

	int init(const MediaDevice &media);
	void mediaRemoved();

	const MediaEntity *entity_ = nullptr;
	std::vector<InterlineFormat> formats_;
	std::array<Stream, InterlineConfiguration::kMaxStreams> streams_;

	InterlineSetup setup_{};
	InterlineControls controls_;
	std::unique_ptr<InterlineCapture> capture_;

private:
	void initProperties(InterlineVideo *video);
	void initFilterArrangement(const InterlineVideo &video);
};

class PipelineHandlerInterline : public PipelineHandler
{
public:
	explicit PipelineHandlerInterline(CameraManager *manager)
		: PipelineHandler(manager)
	{
	}

	bool match(DeviceEnumerator *enumerator) override;

	std::unique_ptr<CameraConfiguration>
	generateConfiguration(Camera *camera, compat::Roles roles) override;
	int configure(Camera *camera, CameraConfiguration *config) override;

	int exportFrameBuffers(Camera *camera, Stream *stream,
			       std::vector<std::unique_ptr<FrameBuffer>> *buffers) override;

	int start(Camera *camera, const ControlList *controls) override;
	void stopDevice(Camera *camera) override;

	int queueRequestDevice(Camera *camera, Request *request) override;

private:
	static InterlineCameraData *cameraData(Camera *camera)
	{
		return static_cast<InterlineCameraData *>(camera->_d());
	}
};

int InterlineCameraData::init(const MediaDevice &media)
{
	for (const MediaEntity *entity : media.entities()) {
		if (entity->function() == MEDIA_ENT_F_IO_V4L)
			entity_ = entity;
	}
	if (!entity_)
		return -ENODEV;

	InterlineVideo video(entity_);
	int ret = video.open();
	if (ret)
		return ret;

	formats_ = video.listFormats();
	if (formats_.empty())
		return -EINVAL;

	properties_.set(properties::Model, media.model());
	initProperties(&video);
	initFilterArrangement(video);

	const auto developed = std::find_if(formats_.begin(), formats_.end(),
					    [](const auto &format) { return !format.isRaw(); });
	controlInfo_ = InterlineControls::describe(
		video, developed != formats_.end() ? *developed : formats_.front());

	return 0;
}

void InterlineCameraData::mediaRemoved()
{
	/* Take in the requests queued so far, while they can still be cancelled. */
	Thread::current()->dispatchMessages(Message::InvokeMessage);

	if (capture_)
		capture_->disconnect();
}

void InterlineCameraData::initProperties(InterlineVideo *video)
{
	const Size pixelArray = video->pixelArraySize();

	properties_.set(properties::Location, properties::CameraLocationExternal);
	properties_.set(properties::Rotation, 0);
	properties_.set(properties::UnitCellSize, video->unitCellSize());
	properties_.set(properties::PixelArraySize, pixelArray);
	properties_.set(properties::PixelArrayActiveAreas, { Rectangle(pixelArray) });
	properties_.set(properties::ScalerCropMaximum, Rectangle(pixelArray));
}

/* libcamera has no name for a complementary mosaic, which thus gets none. */
void InterlineCameraData::initFilterArrangement(const InterlineVideo &video)
{
	using namespace properties::draft;

	static const std::map<PixelFormat, int32_t> kBayerOrders = {
		{ formats::SBGGR16, BGGR },
		{ formats::SGBRG16, GBRG },
		{ formats::SGRBG16, GRBG },
		{ formats::SRGGB16, RGGB },
	};

	if (!video.controlInfo(V4L2_CID_AUTO_WHITE_BALANCE))
		properties_.set(ColorFilterArrangement, MONO);

	for (const InterlineFormat &format : formats_) {
		const auto order = kBayerOrders.find(format.pixelFormat);
		if (order != kBayerOrders.end())
			properties_.set(ColorFilterArrangement, order->second);
	}
}

bool PipelineHandlerInterline::match(DeviceEnumerator *enumerator)
{
	const DeviceMatch dm(INTERLINE_DRIVER_NAME);
	const auto media = acquireMediaDevice(enumerator, dm);
	if (!media)
		return false;

	auto data = std::make_unique<InterlineCameraData>(this);
	const std::string id = cameraId(*media);
	if (id.empty() || data->init(*media)) {
		LOG(Interline, Error)
			<< "No usable camera at " << media->deviceNode();
		return false;
	}

	/* A second camera of one ID would abort the application. */
	if (manager_->get(id)) {
		LOG(Interline, Error) << "Camera " << id << " exists already";
		return false;
	}

	/* Slots run in order, so this precedes that of hotplugMediaDevice(). */
	media->disconnected.connect(data.get(), &InterlineCameraData::mediaRemoved);

	std::set<Stream *> streams;
	for (Stream &stream : data->streams_)
		streams.insert(&stream);
	registerCamera(Camera::create(std::move(data), id, streams));
	hotplugMediaDevice(media);

	return true;
}

std::unique_ptr<CameraConfiguration>
PipelineHandlerInterline::generateConfiguration(Camera *camera, compat::Roles roles)
{
	auto config = std::make_unique<InterlineConfiguration>(cameraData(camera)->formats_);

	for (const StreamRole role : roles)
		config->addStream(role);

	config->validate();

	return config;
}

int PipelineHandlerInterline::configure(Camera *camera, CameraConfiguration *config)
{
	InterlineCameraData *data = cameraData(camera);
	const InterlineSetup &setup = static_cast<InterlineConfiguration *>(config)->setup();

	/* This fails if another application streams, before any harm is done. */
	InterlineVideo video(data->entity_);
	int ret = video.openFor(setup.format);
	if (ret)
		return ret;

	ret = data->controls_.reset(&video, compat::transform(*config));
	if (ret)
		return ret;

	data->setup_ = setup;
	data->controlInfo_ = InterlineControls::describe(video, setup.format);
	for (unsigned int i = 0; i < config->size(); i++)
		config->at(i).setStream(&data->streams_[i]);

	return 0;
}

int PipelineHandlerInterline::exportFrameBuffers(Camera *camera, Stream *stream,
						 std::vector<std::unique_ptr<FrameBuffer>> *buffers)
{
	InterlineCameraData *data = cameraData(camera);

	InterlineVideo video(data->entity_);
	int ret = video.openFor(data->setup_.format);
	if (ret)
		return ret;

	const StreamConfiguration &cfg = stream->configuration();
	if (!data->setup_.converted)
		return video.exportBuffers(cfg.bufferCount, buffers);

	return video.exportPlanes(cfg.bufferCount, InterlineConverter::planeSizes(cfg), buffers);
}

int PipelineHandlerInterline::start(Camera *camera, const ControlList *controls)
{
	InterlineCameraData *data = cameraData(camera);

	auto capture = std::make_unique<InterlineCapture>(this, data->entity_, data->setup_,
							  &data->controls_);
	int ret = capture->start(controls ? *controls : ControlList());
	if (ret)
		return ret;

	data->capture_ = std::move(capture);

	return 0;
}

void PipelineHandlerInterline::stopDevice(Camera *camera)
{
	InterlineCameraData *data = cameraData(camera);

	data->capture_->stop();
	data->capture_.reset();
}

int PipelineHandlerInterline::queueRequestDevice(Camera *camera, Request *request)
{
	InterlineCameraData *data = cameraData(camera);

	/* A request can be queued by one thread while another calls stop(). */
	if (!data->capture_)
		return -ESHUTDOWN;

	return data->capture_->queueRequest(request);
}

INTERLINE_REGISTER(PipelineHandlerInterline, "interline")

} /* namespace libcamera */
