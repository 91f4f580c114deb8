/* SPDX-License-Identifier: MIT */
/* Runs tests in the VM, and fails any during which the kernel warns or finds damage. */

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <unistd.h>

#include <gtest/gtest.h>

#include "tests/vm/harness/kernel_log.h"

using interline::test::KernelLog;

namespace {

class KernelWatch : public testing::EmptyTestEventListener
{
	void OnTestProgramStart(const testing::UnitTest &) override
	{
		/* These tests unload modules and kill processes. */
		if (access("/run/vm/settings", F_OK) != 0) {
			std::fputs("Run this through scripts/vm.\n", stderr);
			std::exit(EXIT_FAILURE);
		}
	}

	void OnTestStart(const testing::TestInfo &) override
	{
		log_ = std::make_unique<KernelLog>();
	}

	void OnTestEnd(const testing::TestInfo &) override
	{
		for (const char *words : { "WARNING:", "BUG", "Oops", "general protection",
					   "Call Trace:", "blocked for more", "leaked" }) {
			if (log_->count(words)) {
				ADD_FAILURE() << "The kernel says:\n" << log_->text();
				return;
			}
		}
	}

	std::unique_ptr<KernelLog> log_;
};

} /* namespace */

int main(int argc, char **argv)
{
	testing::InitGoogleTest(&argc, argv);
	testing::UnitTest::GetInstance()->listeners().Append(new KernelWatch);
	return RUN_ALL_TESTS();
}
