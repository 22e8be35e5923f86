/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's register map, and its readout modes as register values */

#pragma once

#include <array>

#include "parcam/base/geometry.h"
#include "parcam/sensor/registers.h"

namespace parcam::sensor::imx322 {

/* Addresses are those of I2C. On 4-wire, 30xxh is chip ID 02h and 31xxh is chip ID 03h. */

inline constexpr uint16_t kFirstFourWireAddress = 0x3000;
inline constexpr uint16_t kLastAddress = 0x31ff;

inline constexpr Field::Layout kHighFirst = Field::Layout::HighByteFirst;

/* The functions that each bus reaches through registers of its own. */
struct BusFields {
	Field standby;
	uint32_t standbyValue;
	Field verticalFlip;
	Field lineLength;
	Field frameLength;
	Field shutter;
	Field blackLevel;
};

inline constexpr BusFields kI2cFields{
	.standby = { "MODE_SEL", 0x0100, 1 },
	.standbyValue = 0,
	.verticalFlip = { "IMG_ORIENTATION", 0x0101, 1, 1 },
	.lineLength = { "LINE_LENGTH", 0x0342, 16, 0, kHighFirst },
	.frameLength = { "FRM_LENGTH", 0x0340, 16, 0, kHighFirst },
	.shutter = { "INTEG_TIME", 0x0202, 16, 0, kHighFirst },
	.blackLevel = { "BLKLEVEL", 0x0008, 9, 0, kHighFirst },
};

inline constexpr BusFields kFourWireFields{
	.standby = { "STANDBY", 0x3000, 1 },
	.standbyValue = 1,
	.verticalFlip = { "VREVERSE", 0x3001, 1 },
	.lineLength = { "HMAX", 0x3003, 14 },
	.frameLength = { "VMAX", 0x3005, 16 },
	.shutter = { "SHS1", 0x3008, 16 },
	.blackLevel = { "BLKLEVEL", 0x3020, 9 },
};

/* I2C only. ADRES1 and ADRES2 hold the number of bits. */
inline constexpr Field kRegHold{ "REG_HOLD", 0x0104, 1 };
inline constexpr Field kAdRes1{ "ADRES1", 0x0112 };
inline constexpr Field kAdRes2{ "ADRES2", 0x0113 };

/* Set for 12 bits. The datasheet lists it for 4-wire only, but drivers that work set it on I2C too. */
inline constexpr Field kAdRes{ "ADRES", 0x3012, 1, 1 };

inline constexpr Field kTestEn{ "TESTEN", 0x3000, 2, 4 };
inline constexpr Field kMode{ "MODE", 0x3002, 4 };
inline constexpr Field kSpl{ "SPL", 0x300d, 10 };
inline constexpr Field kSvs{ "SVS", 0x300f, 10 };
inline constexpr Field kFrSel{ "FRSEL", 0x3011, 3 };
inline constexpr Field kSsBrk{ "SSBRK", 0x3012, 1 };
inline constexpr Field kWinPv{ "WINPV", 0x3016 };
inline constexpr Field kGain{ "GAIN", 0x301e };
inline constexpr Field kXhsLng{ "XHSLNG", 0x3021, 2, 4 };
inline constexpr Field k10BitA{ "10BITA", 0x3021, 1, 7 };
inline constexpr Field kXvsLng{ "XVSLNG", 0x3022, 3 };
inline constexpr Field k720pMode{ "720PMODE", 0x3022, 1, 7 };
inline constexpr Field kXmsta{ "XMSTA", 0x302c, 1 };
inline constexpr Field kDckDly{ "DCKDLY", 0x302d, 1, 1 };
inline constexpr Field kBitSel{ "BITSEL", 0x302d, 1, 3 };
inline constexpr Field k10BitB{ "10BITB", 0x307a };
inline constexpr Field k10BitC{ "10BITC", 0x307b };
inline constexpr Field k10B1080p{ "10B1080P", 0x3098, 12 };
inline constexpr Field k12B1080p{ "12B1080P", 0x309a, 12 };
inline constexpr Field kPres{ "PRES", 0x30ce, 7 };
inline constexpr Field kDres{ "DRES", 0x30cf, 9 };

inline constexpr std::array kSharedFields{
	kTestEn, kMode, kSpl, kSvs, kFrSel, kSsBrk, kAdRes, kWinPv, kGain, kXhsLng, k10BitA,
	kXvsLng, k720pMode, kXmsta, kDckDly, kBitSel, k10BitB, k10BitC, k10B1080p, k12B1080p,
	kPres, kDres
};

inline constexpr uint32_t kTestEnWritable = 3;

struct Constant {
	Field field;
	uint32_t value;
};

/* The bits that are "fixed to 1", and the three registers that must change after each reset. */
inline constexpr std::array<Constant, 6> kFixed{ {
	{ { "FIXED_12", 0x3012, 1, 7 }, 1 },
	{ { "FIXED_22", 0x3022, 1, 6 }, 1 },
	{ { "FIXED_2D", 0x302d, 1, 6 }, 1 },
	{ { "FIXED_1F", 0x301f }, 0x73 },
	{ { "FIXED_27", 0x3027 }, 0x20 },
	{ { "FIXED_117", 0x3117 }, 0x0d },
} };

/* The chip has no ID register. These two never change. */
inline constexpr std::array<Constant, 2> kSignature{ {
	{ { "FIXED_13", 0x3013 }, 0x40 },
	{ { "FIXED_1C", 0x301c }, 0x50 },
} };

/* The IMX323 has the same signature. Arkmicro's driver tells it by this. */
inline constexpr Constant kImx323{ { "VARIANT", 0x304f }, 0x07 };

/* V registers latch this many lines after XVS falls, and 4-wire writes are due by then. */
inline constexpr unsigned int kCommunicationLines = 6;

/* The valid lines begin with one of information and four that are ignored. */
inline constexpr unsigned int kBlackRow = 5;

/* What the modes of one picture size share. */
struct Window {
	Size picture;
	/* The most that can lie between the sync codes, on the valid lines. */
	Size payload;
	/* VMAX */
	unsigned int frameLines;
	/* The rows of optical black, and the ignored and margin rows between them and the picture, which see light. */
	unsigned int blackRows;
	unsigned int litRowsAhead;
	uint8_t mode;
	uint8_t winPv;
	bool is720p;

	constexpr unsigned int pictureRow() const { return kBlackRow + blackRows + litRowsAhead; }
};

inline constexpr Window k1080p{ { 1920, 1080 }, { 2000, 1118 }, 1125, 8, 4 + 8, 0xf, 0x3c, false };
inline constexpr Window k720p{ { 1280, 720 }, { 1360, 745 }, 750, 6, 2 + 4, 0x1, 0xf0, true };

struct ReadoutMode {
	std::string_view name;
	const Window &window;
	unsigned int bits;
	/* In INCK periods. */
	uint16_t hmax;
	/* 0: DCK is twice INCK. 1: equal to it. */
	uint8_t frSel;
	uint8_t tenBitA;
	uint8_t tenBitB;
	uint8_t tenBitC;
	uint16_t tenBit1080p;
	uint16_t twelveBit1080p;
	uint8_t pres;
	uint16_t dres;
};

/* The datasheet's 720p list has FRM_LENGTH and LINE_LENGTH swapped; its HMAX and VMAX are right. */
inline constexpr std::array<ReadoutMode, 9> kReadouts{ {
	{ "1080p30-12", k1080p, 12, 0x44c, 0, 0, 0x00, 0x00, 0x226, 0x226, 0x16, 0x082 },
	{ "1080p30-10", k1080p, 10, 0x44c, 0, 1, 0x40, 0x02, 0x226, 0x44c, 0x16, 0x082 },
	{ "1080p25-12", k1080p, 12, 0x528, 0, 0, 0x00, 0x00, 0x226, 0x294, 0x16, 0x082 },
	{ "1080p25-10", k1080p, 10, 0x528, 0, 1, 0x40, 0x02, 0x294, 0x44c, 0x16, 0x082 },
	{ "1080p15-12", k1080p, 12, 0x898, 1, 0, 0x00, 0x00, 0x226, 0x44c, 0x16, 0x082 },
	{ "1080p15-10", k1080p, 10, 0x898, 1, 1, 0x40, 0x02, 0x44c, 0x44c, 0x16, 0x082 },
	{ "720p30-12", k720p, 12, 0x672, 1, 0, 0x00, 0x00, 0x226, 0x44c, 0x40, 0x181 },
	{ "720p60-10", k720p, 10, 0x339, 0, 0, 0x00, 0x00, 0x226, 0x44c, 0x00, 0x000 },
	{ "720p30-10", k720p, 10, 0x672, 1, 1, 0x40, 0x02, 0x226, 0x44c, 0x00, 0x000 },
} };

} /* namespace parcam::sensor::imx322 */
