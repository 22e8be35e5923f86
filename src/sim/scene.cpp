/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is in front of the lens */

#include "scene.h"

#include <algorithm>
#include <filesystem>
#include <functional>
#include <future>
#include <map>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "chart.h"
#include "scene_reader.h"

namespace parcam::sim {

namespace {

Result<image::AnyImage> loadPicture(const std::string &path)
{
	const Result<const SceneReader *> reader = loadModule<SceneReader>();
	PARCAM_TRY(reader);
	return (*reader)->load(path);
}

class StillScene final : public Scene
{
public:
	explicit StillScene(std::function<image::AnyImage(Size)> source)
		: source_(std::move(source))
	{
	}

	const Result<Planes> &planes(uint32_t, const Projection &projection) override
	{
		if (source_) {
			planes_ = project(source_(projection.picture.size()), projection);
			source_ = nullptr;
		}

		return planes_;
	}

private:
	/* Called once. */
	std::function<image::AnyImage(Size)> source_;
	Result<Planes> planes_ = Planes();
};

/* Holds the picture in use and the next, which another thread reads meanwhile. */
class SequenceScene final : public Scene
{
public:
	explicit SequenceScene(std::vector<std::string> paths)
		: paths_(std::move(paths))
	{
	}

	const Result<Planes> &planes(uint32_t sequence, const Projection &projection) override
	{
		const size_t current = sequence % paths_.size();
		const size_t next = (current + 1) % paths_.size();

		const Result<Planes> &shown = request(current, projection, std::launch::deferred).get();
		std::erase_if(held_, [&](const auto &entry) { return entry.first != current && entry.first != next; });
		request(next, projection, std::launch::async);
		return shown;
	}

private:
	using Pending = std::shared_future<Result<Planes>>;

	static Result<Planes> read(const std::string &path, const Projection &projection)
	{
		const Result<image::AnyImage> picture = loadPicture(path);
		PARCAM_TRY(picture);
		return project(*picture, projection);
	}

	const Pending &request(size_t index, const Projection &projection, std::launch policy)
	{
		Pending &pending = held_[index];
		if (!pending.valid())
			pending = std::async(policy, read, paths_[index], projection);
		return pending;
	}

	std::vector<std::string> paths_;
	std::map<size_t, Pending> held_;
};

Result<std::shared_ptr<Scene>> openFilm(const std::string &folder)
{
	Result<std::vector<std::string>> paths =
		listFiles(folder, { ".exr", ".jpeg", ".jpg", ".pgm", ".png", ".pnm", ".ppm" });
	PARCAM_TRY(paths);
	if (paths->empty())
		return error(ENOENT, "{}: the folder has no pictures; expected .png, .jpg, .ppm or .exr files", folder);

	/* Reading them all would take as long as playing them. */
	PARCAM_TRY(loadPicture(paths->front()));
	return std::make_shared<SequenceScene>(*std::move(paths));
}

} /* namespace */

Result<std::shared_ptr<Scene>> Scene::open(std::string_view name, const std::string &path)
{
	const std::string word = lowercase(name);
	if (word == "chart")
		return std::make_shared<StillScene>(drawChart);
	if (word == "flat")
		return std::make_shared<StillScene>(drawFlat);
	if (word == "stripes")
		return std::make_shared<StillScene>(drawStripes);

	if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
		return openFilm(path);

	Result<image::AnyImage> photo = loadPicture(path);
	if (!photo)
		return error(photo.error().code, "{}; expected chart, flat, stripes, a picture or a folder of pictures",
			     photo.error().message);

	return std::make_shared<StillScene>([kept = *std::move(photo)](Size) mutable { return std::move(kept); });
}

} /* namespace parcam::sim */
