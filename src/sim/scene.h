/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is in front of the lens */

#pragma once

#include <memory>
#include <string_view>

#include "projection.h"

namespace parcam::sim {

class Scene
{
public:
	/* The built-in scene of that name, or else the picture or the folder of pictures at that path. */
	static Result<std::shared_ptr<Scene>> open(std::string_view name, const std::string &path);

	virtual ~Scene() = default;

	/* What a frame sees, good until a call for another frame. Every call must have the same projection. */
	virtual const Result<Planes> &planes(uint32_t sequence, const Projection &projection) = 0;
};

} /* namespace parcam::sim */
