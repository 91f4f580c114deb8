/* SPDX-License-Identifier: MIT */
/* How a command declares itself, and reads what the user typed. */

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/quantity.h"

namespace interline::cli {

struct Option {
	enum Use {
		Optional,
		Required,
		Repeated, /* takes any number of values */
		Bare,	  /* its value may be left out, and is then empty */
	};

	/* "--seed", "-o,--output", or a positional such as "IN". It is read by its last name. */
	std::string names;
	/* What the help calls its value; empty for a flag or a positional. */
	std::string value;
	std::string help;
	Use use = Optional;
};

/* Several lists of options as one. Of two with the same names, the first stays. */
std::vector<Option> joined(const std::vector<std::vector<Option>> &lists);

/* The options that were given. A wrong value throws an InputError that names its option. */
class Arguments
{
public:
	explicit Arguments(std::map<std::string, std::vector<std::string>> given);

	bool has(const std::string &name) const { return given_.contains(name); }
	std::string text(const std::string &name, const std::string &otherwise = "") const;
	std::vector<std::string> list(const std::string &name) const;
	std::optional<int64_t> integer(const std::string &name, int64_t min, int64_t max) const;
	std::optional<double> quantity(const std::string &name, Unit unit, double min,
				       double max) const;
	Arguments with(const std::string &name, const std::string &value) const;
	/* The parts between its commas, each as if it had been given alone. */
	std::vector<Arguments> parts(const std::string &name) const;
	/* The index of the value among `names`, in any letter case. */
	std::optional<size_t> choice(const std::string &name,
				     const std::vector<std::string> &names) const;
	/* The whole numbers that stand for the capitals in a pattern such as "WxH+X+Y". */
	std::optional<std::vector<unsigned>> numbers(const std::string &name,
						     const std::string &pattern) const;

	/* Fails if one of them was given. */
	void refuse(const std::vector<std::string> &names, const std::string &cause) const;
	/* Fails if --output is the file that one of them names. */
	void protect(const std::vector<std::string> &inputs) const;
	[[noreturn]] void fail(const std::string &name, const std::string &cause) const;

private:
	std::map<std::string, std::vector<std::string>> given_;
};

struct Command {
	std::string name;
	std::string summary;
	std::vector<Option> options;
	std::vector<std::string> examples; /* whole command lines */
	/* Returns the exit status. An InputError becomes status 2, any other exception 1. */
	int (*run)(const Arguments &arguments);
};

/* One of these at file scope adds a command to the program. */
struct Registration {
	explicit Registration(Command command);
};

/* By name. */
std::map<std::string, Command> &commands();

} /* namespace interline::cli */
