/* SPDX-License-Identifier: MIT */

#include "web/server/http.h"

#include <algorithm>
#include <charconv>
#include <cstdint>

namespace interline::web {

namespace {

std::string unescaped(std::string_view text)
{
	std::string plain;
	for (size_t i = 0; i < text.size(); i++) {
		const char *digits = text.data() + i + 1;
		uint8_t byte = 0;
		if (text[i] == '%' && i + 2 < text.size() &&
		    std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
			plain += char(byte);
			i += 2;
		} else {
			plain += text[i] == '+' ? ' ' : text[i];
		}
	}
	return plain;
}

} /* namespace */

Fields parseForm(std::string_view text)
{
	Fields fields;
	while (!text.empty()) {
		const std::string_view field = text.substr(0, text.find('&'));
		text.remove_prefix(std::min(field.size() + 1, text.size()));

		const std::string_view name = field.substr(0, field.find('='));
		if (!field.empty())
			fields.emplace_back(
				unescaped(name),
				unescaped(field.substr(std::min(name.size() + 1, field.size()))));
	}
	return fields;
}

} /* namespace interline::web */
