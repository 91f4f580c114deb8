/* SPDX-License-Identifier: MIT */
/* The library as `meson install` and pkg-config give it, to new programs and to each release's. */

#include <gtest/gtest.h>

#include "tests/release/files.h"
#include "tests/support/process.h"

namespace interline::test {

namespace {

/* A quarter of white is 0.54 in sRGB, to which the client adds a brightness of 0.1. */
constexpr const char *kClientOutput = R"(layout 64 1 M
picture 1152 0.6 128
statistics 0.25 0.25 95 0.020
exposure 0.5 2 0.001 1
balance 1.0 1.0 1 1
raw 80 1095 95
linear 3 1000
error unknown stage 'none'
)";

constexpr const char *kSensorFileClient = R"(
	#include <iostream>
	#include <interline/base/error.h>
	#include <interline/pipeline/pipeline.h>
	#include <interline/pipeline/sensor_file.h>
	using namespace interline::pipeline;
	int main(int, char **arguments)
	{
		const SensorFile file(arguments[1]);
		const Source source = file.source("high-rate");
		std::cout << file.name() << ' ' << file.modeNames().at(1) << ' '
			  << source.layout.height() << ' ' << source.colour.size() << ' '
			  << frameLayout(file.sensor(), file.mode()).height() << '\n';
		try {
			Pipeline(file.source(), {}).image({});
		} catch (const interline::InputError &error) {
			std::cout << error.what();
		}
	})";
constexpr const char *kSensorFileClientOutput =
	"icx205ak high-rate 256 2 1040\n"
	"a 1392x1040 picture needs 4343040 bytes, but its buffer has 0";

class Library : public ReleaseTest
{
protected:
	static void SetUpTestSuite()
	{
		dir.emplace();
		shell("meson install -C '" + buildDir().string() +
		      "' --no-rebuild --quiet --tags runtime,devel --destdir \"$PWD/root\"");
		writeFile(*dir / "sensor_file.cpp", kSensorFileClient);
	}

	static void TearDownTestSuite() { dir.reset(); }

	/* Runs a script that has the installed library in sight, and the source tree as $1. */
	static std::string shell(const std::string &script)
	{
		const std::string prelude = R"sh(
			cd "$0"
			mkdir -p root
			export LC_ALL=C PKG_CONFIG_SYSROOT_DIR=$PWD/root
			export PKG_CONFIG_LIBDIR=$(find "$PWD/root" -name pkgconfig)
			export LD_LIBRARY_PATH=${PKG_CONFIG_LIBDIR%/*}
			flags() { pkg-config "$@" interline-pipeline; }
			compile() { c++ -std=c++20 -o program "$@"; }
		)sh";
		const Outcome outcome = run({ "bash", "-eo", "pipefail", "-c", prelude + script,
					      dir->path(), sourceDir() });
		EXPECT_EQ(outcome.status, 0) << outcome.err;
		return outcome.out;
	}

	static inline std::optional<TempDir> dir;
};

/* Its scripts also have the release's headers and example, in release/. */
class ReleasedLibrary : public Library
{
protected:
	void SetUp() override
	{
		shell("rm -rf release; tar -xf '" + releaseFile("library.tar.gz") + "'");
	}
};

using LaterReleasedLibrary = ReleasedLibrary;

INSTANTIATE_TEST_SUITE_P(Of, ReleasedLibrary, everyRelease(), releaseName);
INSTANTIATE_TEST_SUITE_P(Of, LaterReleasedLibrary, releasesSince("c2a61c3"), releaseName);

TEST_F(Library, ExportsWhatItsHeadersDeclareAndNothingElse)
{
	/* Both have one line for each overload. A constructor has two symbols of one signature. */
	const std::string declared = shell(R"sh(
		ctags -x --language-force=C++ --kinds-C++=p --_xformat='%{access} %{scope}::%N %{C++.properties}' \
			--fields-C++=+{properties} $(find root -name '*.h') |
			grep -vE '^private|delete|default' | grep -oE 'interline::[^ ]+' | sort)sh");
	const std::string exported = shell(R"sh(
		nm -DC --defined-only "$LD_LIBRARY_PATH/libinterline-pipeline.so.0" | cut -d ' ' -f 3- |
			grep -v '^typeinfo.* for interline::InputError$' | sort -u |
			sed 's/[[(].*//' | sort)sh");

	EXPECT_PRED_FORMAT2(testing::IsSubstring, "interline::frameLayout\n", declared);
	EXPECT_EQ(exported, declared);
}

TEST_P(ReleasedLibrary, AProgramWithTheReleasesLayoutsRuns)
{
	EXPECT_EQ(shell(R"sh(compile -I release/include -I release/include/interline \
				"$1/tests/release/client.cpp" $(flags --libs)
			     readelf -d program | grep -q 'libinterline-pipeline.so.0]'
			     ./program)sh"),
		  kClientOutput);
}

TEST_F(Library, TheReleasesIncludesAndCallsCompile)
{
	EXPECT_EQ(shell(R"sh(compile "$1/tests/release/client.cpp" $(flags --cflags --libs)
			     ./program)sh"),
		  kClientOutput);
}

TEST_P(ReleasedLibrary, TheReleasesExampleDevelopsAFrame)
{
	/* 0x0404 is a quarter of white, which is 137 in sRGB. */
	std::string raw;
	for (int y = 0; y < 480; y++)
		raw += std::string(2 * 640, 4) + std::string(2 * 40, 0);
	writeFile(*dir / "frame.raw", raw);

	const std::string ppm = shell(R"sh(compile release/develop.cpp $(flags --cflags --libs)
					   ./program <frame.raw)sh");
	const std::string header = "P6 640 480 255\n";
	ASSERT_EQ(ppm.substr(0, header.size()), header);
	ASSERT_EQ(ppm.size(), header.size() + size_t(3) * 640 * 480);
	for (const uint8_t code : ppm.substr(header.size()))
		ASSERT_NEAR(code, 137, 1);
}

TEST_F(Library, ANewProgramLoadsASensorFileWithNoFolderButTheIncludeFolder)
{
	EXPECT_EQ(shell(R"sh(compile -I "$(find root -name include)" sensor_file.cpp $(flags --libs)
			     ./program "$1/tests/release/files/968c508/sensors/icx205ak.yaml")sh"),
		  kSensorFileClientOutput);
}

TEST_P(LaterReleasedLibrary, AProgramWithTheReleasesLayoutsLoadsASensorFile)
{
	EXPECT_EQ(shell("compile -I release/include sensor_file.cpp $(flags --libs); ./program '" +
			releaseFile("sensors/icx205ak.yaml") + "'"),
		  kSensorFileClientOutput);
}

} /* namespace */

} /* namespace interline::test */
