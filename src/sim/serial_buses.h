/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's I2C and SPI controllers */

#pragma once

#include "board.h"

namespace parcam::sim {

std::unique_ptr<bus::I2c> makeI2cBus(Board &board);
std::unique_ptr<bus::Spi> makeSpiBus(Board &board);

} /* namespace parcam::sim */
