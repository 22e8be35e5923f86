/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every frame's figures, as a CSV file */

#include "csv_file.h"

#include <string.h>
#include <sys/mman.h>

#include "parcam/base/file.h"

#include "apps/tune/encoding.h"

namespace parcam::compare {

namespace {

std::string pathField(const std::string &path)
{
	/* A spreadsheet would take such a name for a formula. */
	std::string field = path.find_first_of("=+-@\t\r") == 0 ? "\"./" : "\"";
	for (char letter : path)
		field.append(letter == '"' ? 2 : 1, letter);
	return field + '"';
}

} /* namespace */

Result<CsvFile> CsvFile::create(const std::string &path)
{
	CsvFile file;
	file.path_ = path;
	file.rows_.reset(tmpfile());
	if (!file.rows_)
		return file.failure();

	std::string headings = "tuning,frame,seconds";
	for (const Quantity &quantity : kQuantities)
		headings += fmt::format(",{}", quantity.column);
	PARCAM_TRY(file.append(headings));
	return file;
}

Status CsvFile::add(const std::string &tuning, uint32_t frame, Duration time, const Figures &figures)
{
	std::string row = fmt::format("{},{},{:.6f}", pathField(tune::validUtf8(tuning)), frame, toSeconds(time));
	for (const Quantity &quantity : kQuantities) {
		const Figures::Value &value = figures.*quantity.member;
		row += value ? fmt::format(",{:.6g}", *value) : ",";
	}
	return append(row);
}

Status CsvFile::save()
{
	if (fflush(rows_.get()) != 0)
		return failure();

	void *text = mmap(nullptr, bytes_, PROT_READ, MAP_PRIVATE, fileno(rows_.get()), 0);
	if (text == MAP_FAILED)
		return failure();

	const Status status = writeFile(path_, { static_cast<const char *>(text), bytes_ });
	munmap(text, bytes_);
	return status;
}

Status CsvFile::append(const std::string &row)
{
	if (fprintf(rows_.get(), "%s\n", row.c_str()) < 0)
		return failure();

	bytes_ += row.size() + 1;
	return {};
}

Error CsvFile::failure() const
{
	return error(errno, "{}: cannot keep its rows in {}: {}; free some space there", path_, P_tmpdir,
		     strerror(errno));
}

} /* namespace parcam::compare */
