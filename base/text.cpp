/* SPDX-License-Identifier: MIT */
/* Text as people save and type it. */

#include "base/text.h"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/error.h"

namespace interline {

namespace {

constexpr char32_t kByteOrderMark = 0xfeff;
constexpr char32_t kNoBreakSpace = 0xa0;
constexpr char32_t kDosEndOfFile = 0x1a;
constexpr char32_t kReplacement = 0xfffd;

/* Windows-1252 differs from Latin-1 only in 0x80 to 0x9f. */
constexpr std::u32string_view kWindows1252 = U"€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";

std::u32string fromUnits(std::string_view bytes, unsigned size, bool bigEndian)
{
	std::u32string text;
	for (size_t at = 0; at + size <= bytes.size(); at += size) {
		char32_t unit = 0;
		for (unsigned i = 0; i < size; i++)
			unit = unit << 8 | uint8_t(bytes[at + (bigEndian ? i : size - 1 - i)]);

		const bool endsPair =
			unit >> 10 == 0x37 && !text.empty() && text.back() >> 10 == 0x36;
		if (endsPair)
			text.back() = 0x10000 + ((text.back() & 0x3ff) << 10 | (unit & 0x3ff));
		else
			text += unit;
	}
	return text;
}

/* Takes one character off the front. */
char32_t takeUtf8(std::string_view &bytes)
{
	const uint8_t lead = bytes[0];
	const size_t length = lead < 0xc2 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
	const auto continues = [](char byte) { return (byte & 0xc0) == 0x80; };

	if (length == 1 || length > bytes.size() ||
	    !std::ranges::all_of(bytes.substr(1, length - 1), continues)) {
		bytes.remove_prefix(1);
		return lead >= 0x80 && lead < 0xa0 ? kWindows1252[lead - 0x80] : lead;
	}

	char32_t code = lead & (0x7f >> length);
	for (const char byte : bytes.substr(1, length - 1))
		code = code << 6 | (byte & 0x3f);
	bytes.remove_prefix(length);
	return code;
}

std::u32string toCharacters(std::string_view bytes)
{
	using namespace std::literals;

	if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv))
		return fromUnits(bytes, 4, bytes[0] == 0);
	/* Without a mark, UTF-16 shows by the zero half of its first character. */
	if (bytes.size() >= 2 && (bytes.starts_with("\xfe\xff") || bytes[0] == 0))
		return fromUnits(bytes, 2, true);
	if (bytes.size() >= 2 && (bytes.starts_with("\xff\xfe") || bytes[1] == 0))
		return fromUnits(bytes, 2, false);

	std::u32string text;
	while (!bytes.empty())
		text += takeUtf8(bytes);
	return text;
}

void appendUtf8(std::string &text, char32_t code)
{
	if (code > 0x10ffff || code >> 11 == 0x1b)
		code = kReplacement;

	const unsigned extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
	text += char(extra ? (0xff80 >> extra) | code >> 6 * extra : code);
	for (unsigned i = extra; i-- > 0;)
		text += char(0x80 | (code >> 6 * i & 0x3f));
}

void trimEnd(std::string &text)
{
	text.erase(text.find_last_not_of(" \t") + 1);
}

size_t editDistance(std::string_view a, std::string_view b)
{
	std::vector<size_t> row(b.size() + 1);
	std::iota(row.begin(), row.end(), 0);
	for (const char letter : a) {
		size_t diagonal = row[0]++;
		for (size_t j = 1; j < row.size(); j++) {
			const size_t replace = diagonal + (letter != b[j - 1]);
			diagonal = row[j];
			row[j] = std::min({ replace, row[j] + 1, row[j - 1] + 1 });
		}
	}
	return row.back();
}

} /* namespace */

std::string decodeText(std::string_view bytes)
{
	std::string text;
	char32_t previous = 0;
	for (const char32_t code : toCharacters(bytes)) {
		if (code == '\r' || (code == '\n' && previous != '\r')) {
			trimEnd(text);
			text += '\n';
		} else if (code != '\n' && code != kByteOrderMark && code != kDosEndOfFile) {
			appendUtf8(text, code == kNoBreakSpace ? ' ' : code);
		}
		previous = code;
	}
	trimEnd(text);
	return text;
}

std::string lowerCase(std::string_view text)
{
	std::string lower(text);
	for (char &letter : lower)
		if (letter >= 'A' && letter <= 'Z')
			letter += 'a' - 'A';
	return lower;
}

std::string quote(std::string_view text)
{
	constexpr size_t kLongest = 120;

	const std::string shown = oneLine(decodeText(text.substr(0, kLongest)));
	return fmt::format("'{}{}'", shown, text.size() > kLongest ? "..." : "");
}

std::string suggest(std::string_view typed, const std::vector<std::string> &valid)
{
	const std::string wanted = lowerCase(typed.substr(0, 64));
	const auto distance = [&](const std::string &name) {
		return editDistance(wanted, lowerCase(name));
	};

	const auto nearest = std::ranges::min_element(valid, {}, distance);
	if (nearest != valid.end() && distance(*nearest) <= wanted.size() / 3 + 1)
		return fmt::format("did you mean '{}'?", *nearest);
	return fmt::format("expected one of {}", fmt::join(valid, ", "));
}

} /* namespace interline */
