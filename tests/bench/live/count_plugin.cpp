/* SPDX-License-Identifier: MIT */
/* A QEMU plugin that prints how many instructions a guest ran in each function. */

#include <cstdint>
#include <cstdio>
#include <deque>
#include <map>
#include <string>

/* Debian does not package qemu-plugin.h. These are from version 1 of its interface. */
/* NOLINTBEGIN(readability-identifier-naming) */
extern "C" {
struct Block;
struct Instruction;

size_t qemu_plugin_tb_n_insns(const Block *block);
Instruction *qemu_plugin_tb_get_insn(const Block *block, size_t index);
const char *qemu_plugin_insn_symbol(const Instruction *instruction);
void qemu_plugin_register_vcpu_tb_exec_inline(Block *block, int operation, void *counter,
					      uint64_t amount);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*callback)(uint64_t, Block *));
void qemu_plugin_register_atexit_cb(uint64_t id, void (*callback)(uint64_t, void *), void *data);

int qemu_plugin_version = 1;
}
/* NOLINTEND(readability-identifier-naming) */

namespace {

constexpr int kAdd = 0;

/*
 * Threads add to a counter without a lock, so each block of code has its own: they seldom run the
 * same block at once. Never destroyed, since QEMU may call report() from a later exit handler.
 */
auto &blocks = *new std::deque<std::pair<std::string, uint64_t>>;

void instrument(uint64_t /* id */, Block *block)
{
	const char *name = qemu_plugin_insn_symbol(qemu_plugin_tb_get_insn(block, 0));
	uint64_t &count = blocks.emplace_back(name ? name : "(libraries)", 0).second;
	qemu_plugin_register_vcpu_tb_exec_inline(block, kAdd, &count,
						 qemu_plugin_tb_n_insns(block));
}

void report(uint64_t /* id */, void * /* data */)
{
	std::map<std::string, uint64_t> counts;
	for (const auto &[name, count] : blocks)
		counts[name] += count;

	for (const auto &[name, count] : counts)
		std::printf("%s %s\n", std::to_string(count).c_str(), name.c_str());
	std::fflush(stdout);
}

} /* namespace */

/* NOLINTNEXTLINE(readability-identifier-naming) */
extern "C" int qemu_plugin_install(uint64_t id, const void * /* info */, int /* argc */,
				   char ** /* argv */)
{
	qemu_plugin_register_vcpu_tb_trans_cb(id, instrument);
	qemu_plugin_register_atexit_cb(id, report, nullptr);
	return 0;
}
