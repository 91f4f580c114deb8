/* SPDX-License-Identifier: MIT */
/* A daemon with a release's configuration answers its clients, byte for byte as they read it. */

#include <cstring>
#include <fstream>
#include <set>
#include <sys/socket.h>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>
#include <zlib.h>

#include "camera/control/socket.h"
#include "tests/release/files.h"
#include "tests/support/child.h"

namespace interline::test {

using Json = nlohmann::json;

namespace {

template<typename T>
T numberAt(const std::string &bytes, size_t offset)
{
	T value{};
	std::memcpy(&value, &bytes.at(offset), sizeof(value));
	return value;
}

/* More members may have come. */
void expectMembersKept(const Json &now, const Json &then)
{
	const std::set<std::string> variable = { "error", "node", "power", "temperature" };

	const Json members = now.flatten();
	const Json expected = then.flatten();
	for (const auto &[path, value] : expected.items()) {
		SCOPED_TRACE(path);
		ASSERT_TRUE(members.contains(path));
		if (variable.contains(Json::json_pointer(path).back()))
			EXPECT_STREQ(members.at(path).type_name(), value.type_name());
		else
			EXPECT_EQ(members.at(path), value);
	}
}

class ReleaseSocket : public ReleaseTest
{
protected:
	void SetUp() override
	{
		/* The configuration puts the socket beside itself. */
		std::filesystem::copy(releaseFile(""), dir.path());
		daemon.emplace(std::vector<std::string>{ buildDir() / "interlined", "--config",
							 dir / "config.yaml" });
		ASSERT_TRUE(eventually([&] { return connected() || !daemon->running(); }));
		ASSERT_TRUE(daemon->running()) << daemon->log();
	}

	bool connected()
	{
		try {
			socket = connectSocket(dir / "control");
			return true;
		} catch (const std::system_error &) {
			return false;
		}
	}

	/* Sends the release's request with this command, and returns it. */
	Json send(const std::string &command) const
	{
		std::ifstream requests(releaseFile("requests.jsonl"));
		std::string line;
		while (std::getline(requests, line) && Json::parse(line)["command"] != command)
			continue;
		sendLine(line);
		return Json::parse(line);
	}

	void sendLine(std::string line) const
	{
		line += '\n';
		::send(socket.get(), line.data(), line.size(), MSG_NOSIGNAL);
	}

	std::string receive(size_t count) const
	{
		std::string bytes(count, 0);
		if (recv(socket.get(), bytes.data(), count, MSG_WAITALL) != ssize_t(count))
			throw std::runtime_error("the daemon has hung up");
		return bytes;
	}

	Json receiveLine() const
	{
		std::string line;
		while (!line.ends_with('\n'))
			line += receive(1);
		return Json::parse(line);
	}

	Json reply() const
	{
		Json json = receiveLine();
		EXPECT_EQ(json["version"], 1);
		EXPECT_FALSE(json.contains("error")) << json;
		return json;
	}

	/* On a connection of its own. */
	Json askStatus()
	{
		socket = connectSocket(dir / "control");
		send("status");
		return reply();
	}

	TempDir dir;
	std::optional<Child> daemon;
	UniqueFd socket;
};

using LaterReleaseSocket = ReleaseSocket;

INSTANTIATE_TEST_SUITE_P(Of, ReleaseSocket, everyRelease(), releaseName);
INSTANTIATE_TEST_SUITE_P(Of, LaterReleaseSocket, releasesSince("c2a61c3"), releaseName);

TEST_P(ReleaseSocket, Status)
{
	send("status");
	const Json status = reply();
	const Json expected = { { "camera", "attic" }, { "sensor", "tiny" }, { "state", "idle" },
				{ "frames", 0 },       { "drops", 0 },	     { "stream_errors", 0 },
				{ "spi_errors", 0 },   { "recoveries", 0 },  { "last_fault", "" },
				{ "frame_rate", 0 } };
	for (const auto &[key, value] : expected.items())
		EXPECT_EQ(status.at(key), value) << key;
	EXPECT_TRUE(status.at("node").is_string());
	EXPECT_TRUE(status.at("mode").is_string());
}

TEST_P(ReleaseSocket, Describe)
{
	send("describe");
	reply();
	const std::string start = receive(20);
	EXPECT_EQ(start.substr(0, 8), "ILRAW\r\n\x1a");
	ASSERT_EQ(numberAt<uint32_t>(start, 8), 1U);

	const Json opening = Json::parse(receive(numberAt<uint32_t>(start, 12)));
	EXPECT_EQ(opening.at("camera"), "attic");
	EXPECT_EQ(opening.at("modes"), Json::array({ "progressive" }));
	EXPECT_EQ(opening.at("samples_per_pixel"), 2);
	for (const char *key : { "white_level", "black_level", "volts_per_code", "saturation",
				 "mechanical_shutter", "max_gain", "adjustable" })
		EXPECT_TRUE(opening.contains(key)) << key;

	/* The sensor's file is as the release put it into a recording, which its clients can read.
	 */
	const std::string clip = readFile(releaseFile("clip.ilraw"));
	EXPECT_EQ(receive(numberAt<uint32_t>(start, 16)),
		  clip.substr(20 + numberAt<uint32_t>(clip, 12), numberAt<uint32_t>(clip, 16)));
}

TEST_P(ReleaseSocket, CaptureAndApply)
{
	/* A head, 16 lines of 54 pixels of two samples, and a checksum. */
	constexpr size_t kRecordBytes = 48 + 16 * 54 * 2 * 2 + 4;
	const auto expectFrame = [&](const Json &request, uint32_t note) {
		std::string record;
		ASSERT_TRUE(eventually([&] {
			record = receive(kRecordBytes);
			return !record.starts_with("FRAM") ||
			       numberAt<uint32_t>(record, 40) == note;
		}));
		ASSERT_EQ(record.substr(0, 4), "FRAM");
		EXPECT_NEAR(numberAt<double>(record, 16), request["exposure"], 100e-6);
		EXPECT_NEAR(numberAt<double>(record, 24) * numberAt<double>(record, 32),
			    request["gain"], 0.01);
	};

	const Json capture = send("capture");
	reply();
	expectFrame(capture, 0);
	expectFrame(send("apply"), 1);
}

TEST_P(LaterReleaseSocket, EachRequestGetsTheReleasesAnswer)
{
	std::ifstream answers(releaseFile("answers.jsonl"));
	unsigned count = 0;
	for (std::string line; std::getline(answers, line); count++) {
		const Json exchange = Json::parse(line);
		const Json &request = exchange.at("request");
		SCOPED_TRACE(request.dump());

		socket = connectSocket(dir / "control");
		sendLine(request.dump());
		const Json answer = receiveLine();
		ASSERT_EQ(answer.contains("error"), exchange.at("reply").contains("error"))
			<< answer;
		expectMembersKept(answer, exchange.at("reply"));
		if (!exchange.contains("record_bytes"))
			continue;

		/* A client works the size out from the mode's name, and finds the checksum there.
		 */
		const std::string record = receive(exchange.at("record_bytes"));
		const size_t sealed = record.size() - 4;
		EXPECT_EQ(crc32_z(0, reinterpret_cast<const Bytef *>(record.data()), sealed),
			  numberAt<uint32_t>(record, sealed));
		EXPECT_NEAR(numberAt<double>(record, 16), request.at("exposure"), 100e-6);

		UniqueFd capture = std::move(socket);
		EXPECT_EQ(askStatus().at("mode"), request.at("mode"));
		capture = UniqueFd();
		ASSERT_TRUE(eventually([&] { return askStatus().at("state") == "idle"; }));
	}
	EXPECT_GT(count, 0U);
}

} /* namespace */

} /* namespace interline::test */
