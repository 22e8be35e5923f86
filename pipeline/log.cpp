/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipeline handler's log category */

#include "pipeline/log.h"

namespace parcam::pipeline {

LOG_DEFINE_CATEGORY(Parcam)

int report(std::string_view camera, const Error &failure)
{
	LOG(Parcam, Error) << camera << ": " << failure.message;
	return -failure.code;
}

} /* namespace parcam::pipeline */
