/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * Interline: what applications see beyond standard V4L2, and the protocol of
 * the daemon's endpoint.
 */

#ifndef _UAPI_INTERLINE_H
#define _UAPI_INTERLINE_H

#include <linux/ioctl.h>
#include <linux/types.h>
#include <linux/videodev2.h>

/*
 * For applications
 * ================
 *
 * A camera is a capture node and a media device. MEDIA_IOC_DEVICE_INFO gives
 * INTERLINE_DRIVER_NAME as the driver, the sensor as the model, and the
 * camera's name, which lasts across restarts, as the serial number. The pixel
 * array is the selection V4L2_SEL_TGT_NATIVE_SIZE.
 */

#define INTERLINE_DRIVER_NAME		"interline"

#define INTERLINE_CID_BASE		(V4L2_CID_CAMERA_CLASS_BASE + 0x1000)
/* 64 bits, in microseconds. It and V4L2_CID_EXPOSURE_ABSOLUTE move as one. */
#define INTERLINE_CID_EXPOSURE_US	(INTERLINE_CID_BASE + 0)
/* A menu. Any item but the first leaves only that mode's formats on offer. */
#define INTERLINE_CID_READOUT_MODE	(INTERLINE_CID_BASE + 1)
#define INTERLINE_CID_NOISE_REDUCTION	(INTERLINE_CID_BASE + 2)
/*
 * V4L2_SEL_TGT_CROP, in pixels of the array, whatever the binning. It may
 * change during a stream. The place gives way, so that the size fits. A low
 * crop adds shorter intervals, and cannot outgrow one that is being streamed.
 */
#define INTERLINE_CID_CROP_LEFT		(INTERLINE_CID_BASE + 3)
#define INTERLINE_CID_CROP_TOP		(INTERLINE_CID_BASE + 4)
#define INTERLINE_CID_CROP_WIDTH	(INTERLINE_CID_BASE + 5)
#define INTERLINE_CID_CROP_HEIGHT	(INTERLINE_CID_BASE + 6)
/*
 * With 1, raw formats show the crop too, and take their size from it. That size
 * is then fixed while there are buffers.
 */
#define INTERLINE_CID_RAW_CROP		(INTERLINE_CID_BASE + 7)
/*
 * A menu whose item N sums N by N pixels, and has formats of its own. It gives
 * way to a readout mode that lacks it.
 */
#define INTERLINE_CID_BINNING		(INTERLINE_CID_BASE + 8)
/* An &enum interline_metering. V4L2's own menu has no item for highlights. */
#define INTERLINE_CID_METERING		(INTERLINE_CID_BASE + 9)
/* An &enum interline_trigger. */
#define INTERLINE_CID_TRIGGER_MODE	(INTERLINE_CID_BASE + 10)
/* A button. It acts only on a stream with INTERLINE_TRIGGER_SOFTWARE. */
#define INTERLINE_CID_SOFTWARE_TRIGGER	(INTERLINE_CID_BASE + 11)
/* Read-only: the triggers since VIDIOC_STREAMON that began no exposure. */
#define INTERLINE_CID_MISSED_TRIGGERS	(INTERLINE_CID_BASE + 12)

/*
 * In microseconds, or 0 to end with the exposure. It is V4L2_CID_FLASH_DURATION
 * in the kernels that have that.
 */
#define INTERLINE_CID_STROBE_DURATION	(V4L2_CID_FLASH_CLASS_BASE + 13)
/* In microseconds, from the start of the exposure. */
#define INTERLINE_CID_STROBE_DELAY	(V4L2_CID_FLASH_CLASS_BASE + 0x1000)
#define INTERLINE_CID_STROBE_ACTIVE_LOW	(V4L2_CID_FLASH_CLASS_BASE + 0x1001)

enum interline_metering {
	INTERLINE_METERING_AVERAGE,
	INTERLINE_METERING_HIGHLIGHTS,
};

enum interline_trigger {
	INTERLINE_TRIGGER_NONE,
	INTERLINE_TRIGGER_RISING,
	INTERLINE_TRIGGER_FALLING,
	INTERLINE_TRIGGER_SOFTWARE,
};

/**
 * struct interline_frame_settings - what really applied to a frame
 * @exposure_ns: exposure time
 * @gain: in hundredths of a decibel, like V4L2_CID_GAIN
 * @temperature: of the white balance, in kelvins
 * @red_balance: gain on top of @temperature, in thousandths
 * @blue_balance: likewise
 * @analogue_gain: the part of @gain that raw formats have too
 * @reserved: zero
 */
struct interline_frame_settings {
	__u64 exposure_ns;
	__u32 gain;
	__u32 temperature;
	__u32 red_balance;
	__u32 blue_balance;
	__u32 analogue_gain;
	__u32 reserved;
};

/*
 * Sent for each filled buffer, before that buffer can be dequeued. Each
 * subscriber, on any file handle, has room for INTERLINE_FRAME_EVENTS of them.
 */
#define INTERLINE_EVENT_FRAME		(V4L2_EVENT_PRIVATE_START + 1)
#define INTERLINE_FRAME_EVENTS		64

/**
 * struct interline_frame_event - the data of INTERLINE_EVENT_FRAME
 * @sequence: the buffer's sequence number
 * @index: the buffer's index
 * @timestamp_ns: the buffer's time stamp
 * @settings: of the frame in the buffer
 * @crop: likewise. It is empty if the whole picture was shown
 */
struct interline_frame_event {
	__u32 sequence;
	__u32 index;
	__u64 timestamp_ns;
	struct interline_frame_settings settings;
	struct v4l2_rect crop;
};

/**
 * struct interline_append_raw - the argument of INTERLINE_VIDIOC_APPEND_RAW
 * @pixelformat: a raw format that is on offer at the current frame interval
 * @width: likewise
 * @height: likewise
 * @offset: out: of the &struct interline_raw_header in each buffer
 *
 * Makes each buffer hold, after its picture, the raw frame that the picture was
 * developed from. The readout mode becomes the one that reads that size.
 * VIDIOC_REQBUFS gives larger buffers, and imported ones must be as large;
 * VIDIOC_G_FMT still describes the picture alone.
 *
 * Call it after VIDIOC_S_FMT and VIDIOC_S_PARM. It lasts until the format is
 * set, a control changes the formats on offer, or the file is closed, and until
 * then the interval is fixed. Fails with EBUSY while there are buffers, ENOTTY
 * if the daemon cannot do it, and EINVAL if no mode gives both frames at that
 * interval or INTERLINE_CID_RAW_CROP is set.
 */
struct interline_append_raw {
	__u32 pixelformat;
	__u32 width;
	__u32 height;
	__u32 offset;
};

#define INTERLINE_VIDIOC_APPEND_RAW \
	_IOWR('V', BASE_VIDIOC_PRIVATE + 0, struct interline_append_raw)

#define INTERLINE_RAW_UNITY		65536

/**
 * struct interline_raw_header - how to develop the raw frame that follows it
 * @black_level: on a scale of 16 bits, whatever the format
 * @gains: of red and of blue, with green at INTERLINE_RAW_UNITY
 * @matrix: row by row, from those balanced colours to linear sRGB, in that unit
 * @reserved: zero
 *
 * @gains and @matrix are zero unless the sensor has a Bayer mosaic.
 */
struct interline_raw_header {
	__u32 black_level;
	__u32 gains[2];
	__s32 matrix[9];
	__u32 reserved[4];
};

/* Where the header lies, after a picture of that many bytes. */
#define INTERLINE_RAW_OFFSET(size)	(((size) + 63U) & ~63U)

/*
 * For the daemon
 * ==============
 *
 * 1. Open INTERLINE_ENDPOINT, once for each camera, and describe the camera
 *    with INTERLINE_IOC_ATTACH. Its nodes appear. If a camera of that name has
 *    lost its daemon and has the very same description, it is taken over with
 *    its format, controls and stream; if the description differs, it is
 *    replaced.
 * 2. Map the window: MAP_SHARED, at the offset that was returned, and as long
 *    as the largest image, with any raw frame that is appended to it.
 * 3. Read the whole state with INTERLINE_IOC_G_STATE, now and whenever poll()
 *    gives POLLIN. While a stream runs, read it at least once a second as a
 *    sign of life.
 * 4. For each frame, INTERLINE_IOC_TAKE puts the application's next buffer in
 *    the window. Write the image there, with no padding between its lines, and
 *    give it back with INTERLINE_IOC_DONE.
 * 5. When the state says that the system is to sleep, switch the sensor off,
 *    keep it off, and call INTERLINE_IOC_RESTED. Without that call within the
 *    module's timeout, the system stays awake.
 *
 * The window shows a buffer only from TAKE until DONE or the end of the stream.
 * At any other time it shows a scratch page, so a late write harms nothing and
 * an application never waits for the daemon to let go.
 *
 * A stream fails when its daemon has been gone or silent for the module's
 * timeout. Once a camera is unbound, poll() gives POLLHUP and all calls give
 * ENODEV; open the endpoint anew to bring it back.
 */

#define INTERLINE_ENDPOINT		"/dev/interline"

/*
 * Rises with any change to the structures or rules below. The module also
 * serves daemons that were built with an earlier version of this file.
 */
#define INTERLINE_PROTOCOL_VERSION	3

#define INTERLINE_MAX_CAMERAS		16
#define INTERLINE_MAX_MODES		32
#define INTERLINE_MAX_OFFERS		1536
#define INTERLINE_MAX_CTRLS		32
#define INTERLINE_MAX_BINNING		8
#define INTERLINE_MAX_DIMENSION		16384
#define INTERLINE_MAX_IMAGE_SIZE	(256U << 20)
#define INTERLINE_MAX_DROPPED		0xffffffU
#define INTERLINE_NAME_SIZE		32

/* The controls, by their place in the description and in the state. */
enum interline_control {
	INTERLINE_CTRL_EXPOSURE_AUTO,	/* gain stands in for the iris */
	INTERLINE_CTRL_EXPOSURE_US,
	INTERLINE_CTRL_EXPOSURE_ABSOLUTE,
	INTERLINE_CTRL_GAIN,
	INTERLINE_CTRL_READOUT_MODE,	/* 0, or a mode's index plus 1 */
	/* A camera may lack any from here on. */
	INTERLINE_CTRL_AUTO_WHITE_BALANCE,
	INTERLINE_CTRL_TEMPERATURE,
	INTERLINE_CTRL_RED_BALANCE,
	INTERLINE_CTRL_BLUE_BALANCE,
	INTERLINE_CTRL_EXPOSURE_BIAS,	/* 0 to 8: half stops from -2 EV */
	INTERLINE_CTRL_POWER_LINE_FREQUENCY,
	INTERLINE_CTRL_BRIGHTNESS,
	INTERLINE_CTRL_CONTRAST,
	INTERLINE_CTRL_SATURATION,
	INTERLINE_CTRL_SHARPNESS,
	INTERLINE_CTRL_NOISE_REDUCTION,
	INTERLINE_CTRL_HFLIP,
	INTERLINE_CTRL_VFLIP,
	INTERLINE_CTRL_TEST_PATTERN,	/* 1 for colour bars */
	/* From version 3 of the protocol. */
	INTERLINE_CTRL_BINNING,		/* from 1, which is its default */
	INTERLINE_CTRL_RAW_CROP,
	INTERLINE_CTRL_METERING,
	INTERLINE_CTRL_DO_WHITE_BALANCE, /* 0, or the press to answer */
	INTERLINE_CTRL_TRIGGER_MODE,
	INTERLINE_CTRL_SOFTWARE_TRIGGER, /* presses since the state was read */
	INTERLINE_CTRL_MISSED_TRIGGERS,
	INTERLINE_CTRL_STROBE_DURATION,
	INTERLINE_CTRL_STROBE_DELAY,
	INTERLINE_CTRL_STROBE_ACTIVE_LOW,
	INTERLINE_NUM_CTRLS
};

/**
 * struct interline_range - a control's values, in steps of 1
 * @min: the lowest
 * @max: the highest
 * @def: the default
 */
struct interline_range {
	__s64 min;
	__s64 max;
	__s64 def;
};

/**
 * struct interline_offer - one way to stream
 * @pixelformat: YUYV, NV12, YU12, RGB3 or GREY; for raw, Y16, or Bayer of
 *	8 or 16 bits
 * @width: even for YUV
 * @height: even for 4:2:0
 * @field: V4L2_FIELD_NONE, or one of the three interlaced orders
 * @interval: between frames, from 1 us to an hour
 * @mode: the index of the readout mode that it uses
 */
struct interline_offer {
	__u32 pixelformat;
	__u32 width;
	__u32 height;
	__u32 field;
	struct v4l2_fract interval;
	__u32 mode;
};

/**
 * struct interline_description - all that the kernel knows of a camera
 * @name: letters, digits, '_', '.' and '-'
 * @model: the sensor. Like all the strings, printable ASCII that ends in NUL
 * @modes: the names of the readout modes. Each must have an offer that is not
 *	binned, and with INTERLINE_CTRL_RAW_CROP, not raw either
 * @pixel_array: in pixels
 * @pixel_size: in nanometres
 * @num_modes: how many of @modes are used
 * @num_offers: how many of @offers are used
 * @controls: a bit for each &enum interline_control that the camera has
 * @min_crop: the shortest side of a crop, or 0 if the daemon cannot crop
 * @ranges: of those controls
 * @offers: by preference: of those that suit a request equally, the first is
 *	chosen, and the very first is the default
 * @max_crop_heights: for each of @offers, 0 or the tallest crop with which it
 *	is on offer. Such a one reads fewer lines. It must follow one of the
 *	same format, size, field, mode, binning and crop step. If it is raw, it
 *	must have a crop step, and is on offer only while it shows the crop
 * @binnings: for each of @offers, 0 if it is not binned, or else the value of
 *	INTERLINE_CID_BINNING with which it is on offer
 * @crop_steps: for each raw one of @offers, 0 if it cannot show a crop, and so
 *	is withdrawn by INTERLINE_CID_RAW_CROP. Otherwise its pixels are those
 *	of the binned array, from its corner on, and a crop begins at a multiple
 *	of so many of them
 * @appends_raw: 1 if the daemon heeds the raw of &struct interline_state
 * @reserved: zero
 *
 * Clear all that is unused, since descriptions are compared byte by byte.
 */
struct interline_description {
	char name[INTERLINE_NAME_SIZE];
	char model[INTERLINE_NAME_SIZE];
	char modes[INTERLINE_MAX_MODES][INTERLINE_NAME_SIZE];
	struct v4l2_area pixel_array;
	struct v4l2_area pixel_size;
	__u32 num_modes;
	__u32 num_offers;
	__u32 controls;
	__u32 min_crop;
	struct interline_range ranges[INTERLINE_MAX_CTRLS];
	struct interline_offer offers[INTERLINE_MAX_OFFERS];
	__u32 max_crop_heights[INTERLINE_MAX_OFFERS];
	__u8 binnings[INTERLINE_MAX_OFFERS];
	__u8 crop_steps[INTERLINE_MAX_OFFERS];
	__u32 appends_raw;
	__u32 reserved;
};

/**
 * struct interline_attach - the argument of INTERLINE_IOC_ATTACH
 * @version: INTERLINE_PROTOCOL_VERSION
 * @node: out: the N of /dev/videoN
 * @description: the address of a &struct interline_description
 * @window_offset: out: for mmap()
 *
 * Fails with EPROTO for a later version, EINVAL for a bad description, EBUSY
 * if this file or that camera is attached already, and ENOSPC for too many
 * cameras.
 */
struct interline_attach {
	__u32 version;
	__u32 node;
	__u64 description;
	__u64 window_offset;
};

/**
 * struct interline_state - what the applications want now
 * @stream: 0, or a number that differs for each VIDIOC_STREAMON
 * @offer: the index of the stream's offer
 * @changed: 0 if only automatic values have changed since the last reading
 * @raw: 0, or 1 plus the index of the offer to append, which is of the same
 *	mode. See &struct interline_append_raw
 * @controls: their values
 * @sleeping: 1 from before the system sleeps until it has woken
 * @reserved2: zero
 * @crop: what the stream is to show, within the pixel array. Of a raw stream
 *	it is either all, or else whole pixels of the offer, at a fixed size
 */
struct interline_state {
	__u32 stream;
	__u32 offer;
	__u32 changed;
	__u32 raw;
	__s64 controls[INTERLINE_MAX_CTRLS];
	__u32 sleeping;
	__u32 reserved2;
	struct v4l2_rect crop;
};

/**
 * struct interline_take - the argument of INTERLINE_IOC_TAKE
 * @stream: from the state
 * @index: out: of the buffer
 * @size: out: of the image, with all that is appended
 *
 * Until DONE it gives the same buffer again. Fails with EAGAIN if no buffer is
 * queued, and ECANCELED if that stream is over.
 */
struct interline_take {
	__u32 stream;
	__u32 index;
	__u32 size;
};

/**
 * struct interline_done - the argument of INTERLINE_IOC_DONE
 * @stream: as for TAKE
 * @index: as TAKE gave it
 * @size: as TAKE gave it
 * @dropped: frames lost since the last DONE, up to INTERLINE_MAX_DROPPED
 * @timestamp_ns: the end of the exposure, on CLOCK_MONOTONIC. The kernel keeps
 *	it after the stream's start and last frame, and out of the future
 * @settings: they also become the values of the controls that are automatic
 * @crop: for &struct interline_frame_event
 * @white: 0, or the press of INTERLINE_CTRL_DO_WHITE_BALANCE that the white
 *	balance in @settings answers
 * @reserved: zero
 *
 * Fails with EINVAL for a wrong index, size or count, and ECANCELED if that
 * stream is over.
 */
struct interline_done {
	__u32 stream;
	__u32 index;
	__u32 size;
	__u32 dropped;
	__u64 timestamp_ns;
	struct interline_frame_settings settings;
	struct v4l2_rect crop;
	__u32 white;
	__u32 reserved;
};

/**
 * struct interline_missed - the argument of INTERLINE_IOC_MISSED
 * @stream: the latest, which may be over
 * @count: of triggers, to add to INTERLINE_CID_MISSED_TRIGGERS
 *
 * Fails with ECANCELED for another stream, and ENOTTY without that control.
 */
struct interline_missed {
	__u32 stream;
	__u32 count;
};

#define INTERLINE_IOC_ATTACH	_IOWR(0xcd, 0x40, struct interline_attach)
#define INTERLINE_IOC_G_STATE	_IOR(0xcd, 0x41, struct interline_state)
#define INTERLINE_IOC_TAKE	_IOWR(0xcd, 0x42, struct interline_take)
#define INTERLINE_IOC_DONE	_IOW(0xcd, 0x43, struct interline_done)
/* Ends the given stream with EIO for its application. */
#define INTERLINE_IOC_FAIL	_IOW(0xcd, 0x44, __u32)
/*
 * Says that the daemon is stopping on purpose. Unless another takes over within
 * the timeout, the camera's nodes go, once no application has them open.
 */
#define INTERLINE_IOC_RETIRE	_IO(0xcd, 0x45)
/* Lets the system sleep. At any other time it does nothing. */
#define INTERLINE_IOC_RESTED	_IO(0xcd, 0x46)
#define INTERLINE_IOC_MISSED	_IOW(0xcd, 0x47, struct interline_missed)

#endif /* _UAPI_INTERLINE_H */
