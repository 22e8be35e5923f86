/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How long recovery goes on, when the resets succeed and no frame follows */

#include "parcam/sequencing/recovery.h"

#include "parcam/board/board.h"

#include "support/matchers.h"

namespace parcam::sequencing {
namespace {

/* A bad contact gives one error code and then another, faster than a frame comes. */
TEST(Recovery, FaultsThatTakeTurnsGetTenSecondsToo)
{
	const Result<yaml::Document> document = yaml::Document::parse(
		"{ version: 1, cameras: [{ id: a, sensor: adcs1121, simulate: { pace: free } }] }", "board.yaml");
	ASSERT_OK(document);
	const Result<board::Board> board = board::assemble(*document);
	ASSERT_OK(board);

	const board::Camera &camera = board->front();
	ASSERT_OK(camera.hardware->open());
	const Timebase &time = *camera.hardware->wiring().time;

	Sequencer sequencer(camera, camera.sensor->modes().front());
	Recovery recovery(sequencer, camera);
	ASSERT_OK(sequencer.start());

	const TimePoint began = time.now();
	Status status;
	for (unsigned int i = 0; status && i < 200; i++)
		status = recovery.recover(error(i % 2 ? EIO : ENXIO, "no answer"));

	ASSERT_FALSE(status);
	EXPECT_THAT(status.error().message, testing::HasSubstr("faults in a row"));
	EXPECT_GT(time.now() - began, 10s);
	EXPECT_LT(time.now() - began, 11s);
}

} /* namespace */
} /* namespace parcam::sequencing */
