/* SPDX-License-Identifier: MIT */
/* An OpenCV application: writes the last of N frames from a camera as bare RGB24. */

#include <cstdio>
#include <cstdlib>

#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/videoio.hpp>

int main(int argc, char **argv)
{
	if (argc != 3) {
		std::fputs("usage: opencv_client CAMERA_NUMBER FRAMES\n", stderr);
		return 2;
	}

	cv::VideoCapture camera(std::atoi(argv[1]), cv::CAP_V4L2);
	cv::Mat frame;
	for (int left = std::atoi(argv[2]); left > 0; left--) {
		if (!camera.read(frame))
			return 1;
	}

	cv::cvtColor(frame, frame, cv::COLOR_BGR2RGB);
	return std::fwrite(frame.data, frame.elemSize(), frame.total(), stdout) != frame.total();
}
