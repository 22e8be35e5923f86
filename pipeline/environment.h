/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What parcam run tells the pipeline handler */

#pragma once

namespace parcam::pipeline {

/* If it is set, a program that goes on waiting for a failed camera is interrupted. */
inline constexpr const char *kInterruptVariable = "PARCAM_INTERRUPT_ON_FAILURE";

} /* namespace parcam::pipeline */
