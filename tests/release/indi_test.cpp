/* SPDX-License-Identifier: MIT */
/* What clients and scripts knew of a release's INDI properties still holds. */

#include <array>
#include <fstream>
#include <map>
#include <memory>
#include <sstream>

#include <lilxml.h>

#include "tests/release/files.h"
#include "tests/support/process.h"

namespace interline::test {

namespace {

struct IndiMember {
	std::string type;
	std::string permission;
	std::string rule; /* of a switch, or else "-" */
	double min = 0;
	double max = 0;
};

/* By the names of the property and the member. */
using IndiMembers = std::map<std::pair<std::string, std::string>, IndiMember>;

void followMessage(XMLEle *message, IndiMembers &members)
{
	const std::string tag = tagXMLEle(message);
	const std::string property = findXMLAttValu(message, "name");
	const std::string rule = findXMLAttValu(message, "rule");
	if (tag == "delProperty" || tag.starts_with("def"))
		std::erase_if(members,
			      [&](const auto &old) { return old.first.first == property; });

	for (XMLEle *child = nextXMLEle(message, 1); child; child = nextXMLEle(message, 0)) {
		const IndiMembers::key_type key(property, findXMLAttValu(child, "name"));
		if (tag.starts_with("def"))
			members[key] = { tagXMLEle(child) + std::string_view("def").size(),
					 findXMLAttValu(message, "perm"),
					 rule.empty() ? "-" : rule };

		/* A range may also come later, once the driver knows the camera. */
		if (members.contains(key) && findXMLAtt(child, "min")) {
			members[key].min = std::stod(findXMLAttValu(child, "min"));
			members[key].max = std::stod(findXMLAttValu(child, "max"));
		}
	}
}

/* What a client knows once it has read all of this. */
IndiMembers membersAfter(const std::string &xml)
{
	IndiMembers members;
	const std::unique_ptr<LilXML, void (*)(LilXML *)> parser(newLilXML(), delLilXML);
	for (const char byte : xml) {
		std::array<char, 2048> error;
		if (XMLEle *message = readXMLEle(parser.get(), byte, error.data())) {
			followMessage(message, members);
			delXMLEle(message);
		}
	}
	return members;
}

using ReleaseIndi = ReleaseTest;

INSTANTIATE_TEST_SUITE_P(Of, ReleaseIndi, releasesSince("c2a61c3"), releaseName);

TEST_P(ReleaseIndi, EachMemberKeepsItsTypeAndPermissionAndAtLeastItsRange)
{
	/* A driver speaks INDI on its standard input and output, and exits when the input ends. */
	const TempDir home;
	const Outcome driver =
		run({ "sh", "-c", R"(cat "$2" | HOME=$0 INTERLINE_STATE_DIR=$0 "$1")", home.path(),
		      buildDir() / "indi/indi_interline_ccd", releaseFile("indi-requests.xml") });
	const IndiMembers members = membersAfter(driver.out);
	ASSERT_FALSE(members.empty()) << driver.err;

	std::ifstream lines(releaseFile("indi-properties.txt"));
	unsigned count = 0;
	for (std::string line; std::getline(lines, line); count++) {
		SCOPED_TRACE(line);
		IndiMembers::key_type key;
		IndiMember then;
		std::istringstream(line) >> key.first >> key.second >> then.type >>
			then.permission >> then.rule >> then.min >> then.max;
		ASSERT_TRUE(members.contains(key));

		const IndiMember &now = members.at(key);
		EXPECT_EQ(now.type, then.type);
		EXPECT_EQ(now.permission, then.permission);
		EXPECT_EQ(now.rule, then.rule);
		EXPECT_LE(now.min, then.min);
		EXPECT_GE(now.max, then.max - 1e-9);
	}
	EXPECT_GT(count, 0U);
}

} /* namespace */

} /* namespace interline::test */
