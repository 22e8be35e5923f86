/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of parcam that are loaded only when they are needed, with the libraries that they use */

#pragma once

#include <dlfcn.h>

#include "parcam/base/paths.h"
#include "parcam/base/result.h"

/* Declares a module's one entry: a constant table of its functions. */
#define PARCAM_MODULE_ENTRY extern "C" [[gnu::visibility("default")]] const

namespace parcam {

/* A module stays loaded, since what it has made may outlive its user. */
template<typename Entry>
Result<const Entry *> loadModule()
{
	static const auto loaded = []() -> Result<const Entry *> {
		void *module = dlopen(paths::moduleFile(Entry::kFile).c_str(), RTLD_NOW);
		const void *entry = module ? dlsym(module, Entry::kSymbol) : nullptr;
		if (!entry)
			return error(ELIBACC, "{}; install parcam again, with the libraries it needs", dlerror());
		return static_cast<const Entry *>(entry);
	}();
	return loaded;
}

} /* namespace parcam */
