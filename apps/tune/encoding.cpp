/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bytes as UTF-8 text */

#include "encoding.h"

#include <iconv.h>
#include <stdint.h>

#include <nlohmann/json.hpp>

namespace parcam::tune {

Result<std::string> decodeText(std::string_view bytes, const std::string &path)
{
	constexpr std::string_view kByteOrderMark = "\ufeff";
	const bool wide = bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff");
	const iconv_t converter = iconv_open("UTF-8", wide ? "UTF-16" : "UTF-8");
	if (reinterpret_cast<intptr_t>(converter) == -1)
		return error(ENOTSUP, "{}: this system cannot read UTF-16; save the file as UTF-8", path);

	std::string text(2 * bytes.size(), '\0');
	char *in = const_cast<char *>(bytes.data());
	char *out = text.data();
	size_t inLeft = bytes.size();
	size_t outLeft = text.size();
	iconv(converter, &in, &inLeft, &out, &outLeft);
	iconv_close(converter);
	text.resize(text.size() - outLeft);

	if (inLeft || text.find('\0') != std::string::npos)
		return error(EILSEQ, "{}: is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8", path);
	return text.substr(text.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0);
}

std::string validUtf8(std::string_view bytes)
{
	using nlohmann::json;
	return json::parse(json(bytes).dump(-1, ' ', false, json::error_handler_t::replace)).get<std::string>();
}

} /* namespace parcam::tune */
