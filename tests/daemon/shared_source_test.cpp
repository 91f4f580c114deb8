/* SPDX-License-Identifier: MIT */
/* Looking for a board holds nothing else up. */

#include "daemon/service/shared_source.h"

#include <gtest/gtest.h>

#include "tests/camera/fixtures.h"
#include "tests/support/child.h"

namespace interline::test {

namespace {

/* Its probe ends only when it is cancelled. */
class Sluggish : public BoardSource
{
public:
	Sluggish(const TestBoard &bench, std::atomic<bool> &probing)
		: BoardSource(bench.board, tinySensor()), probing_(probing)
	{
	}

	bool probe(const Cancel &cancel) noexcept override
	{
		probing_ = true;
		EXPECT_TRUE(eventually([&] { return cancel.load(); }));
		probing_ = false;
		return false;
	}

private:
	std::atomic<bool> &probing_;
};

TEST(SharedSource, AnswersAndEndsInTheMiddleOfAProbe)
{
	const TestBoard bench;
	std::atomic<bool> probing = false;
	{
		SharedSource source(std::make_unique<Sluggish>(bench, probing));
		source.watch();
		ASSERT_TRUE(eventually([&] { return probing.load(); }));
		EXPECT_EQ(source.health().state, Health::State::Idle);
		EXPECT_TRUE(probing);
	}
	EXPECT_FALSE(probing);
}

/* Its standby lasts for a few calls. */
class Lingering : public BoardSource
{
public:
	Lingering(const TestBoard &bench, std::atomic<unsigned> &callsLeft)
		: BoardSource(bench.board, tinySensor()), callsLeft_(callsLeft)
	{
	}

	bool standBy() noexcept override { return callsLeft_ && --callsLeft_; }

private:
	std::atomic<unsigned> &callsLeft_;
};

TEST(SharedSource, SeesAStandbyThroughAndKeepsNobodyOut)
{
	const TestBoard bench;
	std::atomic<unsigned> callsLeft = 0;
	SharedSource source(std::make_unique<Lingering>(bench, callsLeft));
	const std::unique_ptr<FrameSource> first = source.makeUser();
	const std::unique_ptr<FrameSource> second = source.makeUser();
	source.watch();

	for (FrameSource *user : { first.get(), second.get() }) {
		user->start(bench.mode, {}, { .single = true });
		ASSERT_EQ(user->next(kNever), Wait::Frame);
		callsLeft = 3;
		user->stop();
	}
	EXPECT_TRUE(eventually([&] { return callsLeft == 0; }));
}

} /* namespace */

} /* namespace interline::test */
