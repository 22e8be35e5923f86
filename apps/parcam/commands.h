/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The subcommands of parcam */

#pragma once

#include <functional>
#include <string>

#include <CLI/CLI.hpp>

#include "parcam/board/board.h"

namespace parcam::command {

/* Set while the command line is parsed, and run afterwards. */
using Action = std::function<Status()>;

/* The program is what follows "--", which the parser never sees. */
void addRun(CLI::App &app, Action &action, std::vector<std::string> program);
void addList(CLI::App &app, Action &action);
void addDoctor(CLI::App &app, Action &action);
void addRegs(CLI::App &app, Action &action);
void addDevelop(CLI::App &app, Action &action);
void addRecord(CLI::App &app, Action &action);
void addTune(CLI::App &app, Action &action);
void addTuneCompare(CLI::App &tune, Action &action);
void addTuneLive(CLI::App &tune, Action &action);

/* The --board and --sim options. */
struct BoardChoice {
	std::string file;
	bool simulated = false;

	void addTo(CLI::App &command);
	bool given() const { return simulated || !file.empty(); }
	/* With neither option, the board of the environment or the system. Never empty. */
	Result<board::Board> load() const;
};

/* A board's cameras, or the one that --camera names. */
struct CameraChoice {
	/* How many a command can work on. */
	enum class Count : uint8_t {
		One,
		Any,
	};

	BoardChoice board;
	std::string id;

	void addTo(CLI::App &command, const std::string &help);
	Result<board::Board> load(Count count) const;
	/* The same, of the cameras that have a sensor to work on: a replay has none. */
	Result<board::Board> loadSensors(Count count) const;
};

/* The index of a mode by its name. An empty name is the first. */
Result<size_t> findMode(const board::Camera &camera, const std::string &name);

} /* namespace parcam::command */
