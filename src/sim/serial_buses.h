/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's I2C and SPI controllers */

#pragma once

#include "board.h"
#include "models/tc358746.h"

namespace parcam::sim {

/* The bridge may be null. */
std::unique_ptr<bus::I2c> makeI2cBus(SimulatedBoard &board, BridgeModel *bridge, Frequency rate);
std::unique_ptr<bus::Spi> makeSpiBus(SimulatedBoard &board);

} /* namespace parcam::sim */
