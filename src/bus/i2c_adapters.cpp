/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* I2C adapters by name or by device-tree label, since their numbers vary */

#include <algorithm>
#include <filesystem>
#include <map>
#include <vector>

#include "parcam/base/file.h"
#include "parcam/base/text.h"
#include "parcam/bus/devices.h"

namespace parcam::bus {

namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxAttributeBytes = 4096;

struct KnownAdapter {
	std::string node;
	std::string name;
	std::vector<std::string> labels;
};

/* Empty if there is no such folder. */
std::vector<fs::path> entriesOf(const fs::path &folder)
{
	std::vector<fs::path> entries;
	std::error_code failure;
	for (fs::directory_iterator entry(folder, failure); !failure && entry != fs::directory_iterator();
	     entry.increment(failure))
		entries.push_back(entry->path());

	std::ranges::sort(entries);
	return entries;
}

/* sysfs ends a text with a newline, and the device tree with a zero. */
std::string textOf(const fs::path &path)
{
	const Result<std::string> contents = readFile(path, kMaxAttributeBytes);
	return contents ? contents->substr(0, contents->find_first_of(std::string_view("\n\0", 2))) : "";
}

std::vector<KnownAdapter> listAdapters(const fs::path &sysfs)
{
	std::error_code failure;
	const fs::path tree = fs::canonical(sysfs / "firmware/devicetree/base", failure);

	/* Each of these properties holds its node's path from the tree's root. */
	std::multimap<fs::path, std::string> labels;
	for (const char *table : { "__symbols__", "aliases" }) {
		for (const fs::path &label : tree.empty() ? std::vector<fs::path>() : entriesOf(tree / table))
			labels.emplace(tree.string() + textOf(label), label.filename());
	}

	std::vector<KnownAdapter> adapters;
	for (const fs::path &device : entriesOf(sysfs / "bus/i2c/devices")) {
		/* The rest are chips, such as 10-001a or i2c-ELAN0001:00. */
		const std::string node = device.filename();
		if (!node.starts_with("i2c-") || node.find_first_not_of("0123456789", 4) != std::string::npos)
			continue;

		KnownAdapter adapter{ "/dev/" + node, textOf(device / "name"), {} };
		const auto [first, last] = labels.equal_range(fs::canonical(device / "of_node", failure));
		for (auto label = first; label != last; ++label) {
			if (!std::ranges::count(adapter.labels, label->second))
				adapter.labels.push_back(label->second);
		}
		adapters.push_back(std::move(adapter));
	}

	return adapters;
}

std::string listed(const std::vector<KnownAdapter> &adapters)
{
	std::string text;
	for (const auto &[node, name, labels] : adapters) {
		text += fmt::format("{}{} (name '{}'", text.empty() ? "" : ", ", node, name);
		for (const std::string &label : labels)
			text += (&label == &labels.front() ? ", label " : " or ") + label;
		text += ")";
	}
	return text;
}

} /* namespace */

Result<std::string> findI2c(const I2cAdapter &wanted, const std::string &sysfs)
{
	if (!wanted.path.empty())
		return wanted.path;

	const auto same = [](const std::string &text) {
		return [text = lowercase(text)](const std::string &other) { return lowercase(other) == text; };
	};

	const std::vector<KnownAdapter> all = listAdapters(sysfs);
	std::vector<KnownAdapter> found;
	std::ranges::copy_if(all, std::back_inserter(found), [&](const KnownAdapter &adapter) {
		return (wanted.name.empty() || same(wanted.name)(adapter.name)) &&
		       (wanted.label.empty() || std::ranges::any_of(adapter.labels, same(wanted.label)));
	});

	if (found.size() == 1)
		return found.front().node;

	std::string what = wanted.name.empty() ? "" : fmt::format("the name '{}'", wanted.name);
	if (!wanted.label.empty())
		what += fmt::format("{}the label '{}'", what.empty() ? "" : " and ", wanted.label);

	if (!found.empty())
		return error(EINVAL, "several I2C adapters have {}; choose by label or path among {}", what,
			     listed(found));
	if (all.empty())
		return error(ENODEV, "no I2C adapter has {}, for there are none; load the overlay that enables the bus",
			     what);
	return error(ENODEV, "no I2C adapter has {}; load the overlay that enables the bus, or choose among {}", what,
		     listed(all));
}

} /* namespace parcam::bus */
