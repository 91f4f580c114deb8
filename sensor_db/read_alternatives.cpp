/* SPDX-License-Identifier: MIT */
/* Reads what a sensor file leaves open, and makes the corrections that a camera has found. */

#include <algorithm>

#include <fmt/format.h>

#include "base/error.h"
#include "base/text.h"
#include "sensor_db/sections.h"

namespace interline::sections {

namespace {

/* Each combination may have to be tried on the camera. */
constexpr size_t kMaxCombinations = 64;

Question readQuestion(const Node &node)
{
	node.allow({ "about", "answers" });
	Question question = { checkedName(node, node.key()), node["about"].text() };

	const std::vector<Node> &answers = node["answers"].entries();
	if (answers.size() < 2 || !answers[0].entries().empty())
		node["answers"].fail(
			"give two or more, of which the first is {}: the file as written");

	for (const Node &answer : answers) {
		question.answers.push_back(checkedName(answer, answer.key()));
		for (const Node &change : answer.entries())
			question.keys.push_back(change.key());
	}
	return question;
}

const Node &findNamed(const Node *among, const std::string &name, std::string_view kind)
{
	if (const Node *found = among ? among->find(name) : nullptr)
		return *found;
	throw InputError(fmt::format("the sensor's file lists no {} {}", kind, quote(name)));
}

/* No answer may loosen a limit. */
bool mayChange(std::string_view path)
{
	constexpr std::string_view kOpen[] = {
		"tile",	      "electrodes", "rows.dummy", "rows.front_black", "rows.rear_black",
		"waveforms.", "modes."
	};
	return std::ranges::any_of(kOpen,
				   [&](std::string_view open) { return path.starts_with(open); });
}

/* What comes `before` the picture grows, and the rear black shrinks, so that no timing changes. */
void moveFirst(Node &file, const char *axis, const char *before, int late)
{
	for (const auto &[key, change] : { std::pair(before, late), { "rear_black", -late } }) {
		Node &count = *file.descend(fmt::format("{}s.{}", axis, key));
		const int64_t moved = count.integer(0, INT16_MAX) + change;
		if (moved < 0)
			throw InputError(fmt::format(
				"the first {} cannot move by {}: the optical black is too small",
				axis, late));
		count.assign(std::to_string(moved));
	}
}

void replaceTile(Node &file, const std::vector<std::string> &tile)
{
	if (tile.size() != file["tile"].items().size())
		throw InputError(fmt::format("the sensor's tile has {} rows, not {}",
					     file["tile"].items().size(), tile.size()));
	for (size_t row = 0; row < tile.size(); row++)
		file.descend(fmt::format("tile.{}", row))->assign(tile[row]);
}

} /* namespace */

std::vector<Question> readQuestions(const Node &root)
{
	const Node *alternatives = root.find("alternatives");
	if (!alternatives)
		return {};

	std::vector<Question> questions;
	size_t combinations = 1;
	for (const Node &entry : alternatives->entries()) {
		combinations *= questions.emplace_back(readQuestion(entry)).answers.size();
		if (combinations > kMaxCombinations)
			entry.fail(fmt::format("the answers make over {} combinations",
					       kMaxCombinations));
	}
	return questions;
}

Node withCorrections(const Node &root, const Corrections &corrections)
{
	Node file = root;
	for (const auto &[question, answer] : corrections.answers) {
		const Node &answers =
			findNamed(root.find("alternatives"), question, "alternative")["answers"];
		for (const Node &change : findNamed(&answers, answer, question).entries()) {
			Node *value = file.descend(change.key());
			if (!value || !mayChange(change.key()))
				change.fail("no value that an answer may change has this path");
			value->assign(change);
		}
	}

	if (corrections.firstRow)
		moveFirst(file, "row", "front_black", corrections.firstRow);
	if (corrections.firstColumn)
		moveFirst(file, "column", "dummy", corrections.firstColumn);
	if (!corrections.tile.empty())
		replaceTile(file, corrections.tile);
	return file;
}

} /* namespace interline::sections */
