/* SPDX-License-Identifier: MIT */
/* Alpaca's errors, and the parameters of a request. */

#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

#include "web/server/http.h"

namespace interline::web::alpaca {

enum class ErrorNumber {
	None = 0,
	NotImplemented = 0x400,
	InvalidValue = 0x401,
	NotConnected = 0x407,
	InvalidOperation = 0x40b,
	ActionNotImplemented = 0x40c,
	Driver = 0x500,
};

/*
 * A request that was understood, and cannot be done. Its reply has status 200. An InputError counts
 * as InvalidValue, and any other exception as Driver.
 */
struct Refusal : std::runtime_error {
	Refusal(ErrorNumber error, const std::string &cause)
		: std::runtime_error(cause), number(error)
	{
	}

	ErrorNumber number;
};

/* A request that was not understood. Its reply is plain text, with status 400. */
struct BadRequest : std::runtime_error {
	using std::runtime_error::runtime_error;
};

/* Throws InputError unless it lies within the two. */
void checkRange(std::string_view name, double value, double least, double most);

/* A GET's query, whose names have any letter case, or a PUT's form, whose names are exact. */
class Parameters
{
public:
	/* Throws BadRequest for an id that is no unsigned number of 32 bits. */
	explicit Parameters(const HttpRequest &request);

	/* 0 if there is none. */
	uint32_t transaction() const { return transaction_; }

	/* Each throws BadRequest for a parameter that is missing, or of another type. */
	void read(std::string_view name, std::string &value) const;
	void read(std::string_view name, bool &value) const;
	void read(std::string_view name, int32_t &value) const;
	void read(std::string_view name, double &value) const;

private:
	const std::string *find(std::string_view name) const;
	const std::string &required(std::string_view name) const;
	uint32_t id(std::string_view name) const;

	bool anyCase_;
	Fields fields_;
	uint32_t transaction_;
};

} /* namespace interline::web::alpaca */
