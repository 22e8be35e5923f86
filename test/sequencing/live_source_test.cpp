/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How long recovery goes on, when the resets succeed and no frame follows */

#include "src/sequencing/live_source.h"

#include "simulated_camera.h"

namespace parcam::sequencing {
namespace {

/* A bad contact gives one error code and then another, faster than a frame comes. */
TEST(Recovery, FaultsThatTakeTurnsGetTenSecondsToo)
{
	const board::Camera camera = test::simulatedCamera({ "adcs1121" });
	const Timebase &time = *camera.hardware->wiring().time;

	LiveSource source(camera, camera.sensor->modes().front());
	ASSERT_OK(source.start());

	const TimePoint began = time.now();
	Status status;
	for (unsigned int i = 0; status && i < 200; i++)
		status = source.recover(error(i % 2 ? EIO : ENXIO, "no answer"));

	ASSERT_FALSE(status);
	EXPECT_THAT(status.error().message, testing::HasSubstr("faults in a row"));
	EXPECT_GT(time.now() - began, 10s);
	EXPECT_LT(time.now() - began, 11s);
}

} /* namespace */
} /* namespace parcam::sequencing */
