/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A lack of memory or threads as an error */

#pragma once

#include <new>
#include <system_error>

#include "parcam/base/result.h"

namespace parcam {

/* For the top of a thread, or a call from libcamera: an exception that passes either aborts the application. */
template<typename Work>
auto catchShortage(Work work) -> decltype(work())
{
	try {
		return work();
	} catch (const std::bad_alloc &) {
		return error(ENOMEM, "out of memory; close other programs, or ask for fewer or smaller buffers");
	} catch (const std::system_error &failure) {
		return error(ENOMEM, "out of memory or threads ({}); close other programs", failure.what());
	}
}

} /* namespace parcam */
