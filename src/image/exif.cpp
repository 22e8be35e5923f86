/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture's Exif block, through libexif */

#include <memory>

#include <libexif/exif-data.h>

#include "codecs.h"

namespace parcam::image {

Orientation exifOrientation(std::string_view bytes)
{
	const std::unique_ptr<ExifData, decltype(&exif_data_unref)> data(
		exif_data_new_from_data(reinterpret_cast<const unsigned char *>(bytes.data()), bytes.size()),
		exif_data_unref);
	const ExifEntry *entry = data ? exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : nullptr;
	if (!entry || entry->format != EXIF_FORMAT_SHORT || entry->size < sizeof(ExifShort))
		return Orientation::TopLeft;

	const ExifShort value = exif_get_short(entry->data, exif_data_get_byte_order(data.get()));
	return value >= 1 && value <= 8 ? static_cast<Orientation>(value) : Orientation::TopLeft;
}

} /* namespace parcam::image */
