/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random sequences of configure, start, controls and stop, with each frame's pixels held against its metadata */

#include <random>

#include "rig.h"

namespace parcam::test {
namespace {

using libcamera::Rectangle;

/* Grey that brightens steadily to the right and downwards, so that a level tells a place. */
std::string slopeScene()
{
	constexpr int kWidth = 320;
	constexpr int kHeight = 240;

	std::string bytes = fmt::format("P6 {} {} 255\n", kWidth, kHeight);
	for (int y = 0; y < kHeight; y++) {
		for (int x = 0; x < kWidth; x++) {
			const double linear = 0.18 * std::pow(5.0, 1.0 * x / kWidth - 0.5) *
					      std::pow(4.0, 1.0 * y / kHeight - 0.5);
			const double coded = 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
			bytes.append(3, static_cast<char>(std::lround(255 * coded)));
		}
	}
	return bytes;
}

/* The controls in force for a request, by the rules of docs/applications.md. */
struct InForce {
	bool manualTime = false;
	bool manualGain = false;
	/* Missing where the value is one that AE left. */
	std::optional<int32_t> time;
	std::optional<float> gain;
	std::optional<float> digitalGain;
	float exposureValue = 0.0F;
	float brightness = 0.0F;
	std::optional<std::array<float, 2>> colourGains;
	std::optional<Rectangle> crop;
	/* Counts the changes after which AE may have to search. */
	unsigned int upsets = 0;
};

/* What a configuration has fixed. */
struct View {
	Rectangle all;
	libcamera::Size output;
	bool flipX = false;
	bool flipY = false;
};

/* Knows the ISP only as its documents describe it, under a tuning with no corrections. */
class Judge
{
public:
	void judge(const Shot &shot, const InForce &asked, const View &view)
	{
		SCOPED_TRACE(fmt::format("frame {} of {}", shot.sequence, shot.pictures[0].config.toString()));
		checkControls(shot, asked);
		checkCrop(shot.get(controls::ScalerCrop), asked, view);
		checkSensor(shot);
		checkPicture(shot, view);
		checkExposureValue(shot, asked, view);
	}

	unsigned int placesCompared = 0;
	unsigned int exposureValuesSeen = 0;

private:
	/* One raw code. A 16-bit format may hold as few as eight. */
	static double step(const Shot &shot)
	{
		const unsigned int depth = shot.pictures[0].bitDepth();
		return 1.0 / ((1 << (depth == 16 ? 8 : depth)) - 1);
	}

	/* One colour's raw level above black, around a place given as fractions of the picture. */
	static double rawAt(const Shot &shot, char colour, double x, double y)
	{
		const Picture &raw = shot.pictures[0];
		const std::string format = raw.config.pixelFormat.toString();
		const auto corner = [](double place, unsigned int length) {
			return std::clamp<long>(std::lround(place * length) - 2, 0, length - 4);
		};

		double sum = 0.0;
		double count = 0.0;
		for (unsigned int i = 0; i < 16; i++) {
			const unsigned int column = corner(x, raw.config.size.width) + i % 4;
			const unsigned int row = corner(y, raw.config.size.height) + i / 4;
			/* "SRGGB12" names the sites in reading order. */
			if (format[0] == 'R' || format[1 + row % 2 * 2 + column % 2] == colour) {
				sum += raw.sample(column, row);
				count++;
			}
		}

		const double black = shot.get(controls::SensorBlackLevels)[0] >> (16 - raw.bitDepth());
		return (sum / count - black) / ((1 << raw.bitDepth()) - 1 - black);
	}

	static double rawAtOutput(const Shot &shot, const View &view, char colour, double x, double y)
	{
		const Rectangle crop = shot.get(controls::ScalerCrop);
		const auto inRaw = [](double place, bool flip, double start, double length, double whole) {
			const double inArray = (start + (flip ? 1 - place : place) * length) / whole;
			return flip ? 1 - inArray : inArray;
		};
		return rawAt(shot, colour, inRaw(x, view.flipX, crop.x - view.all.x, crop.width, view.all.width),
			     inRaw(y, view.flipY, crop.y - view.all.y, crop.height, view.all.height));
	}

	static void checkControls(const Shot &shot, const InForce &asked)
	{
		EXPECT_EQ(shot.get(controls::ExposureTimeMode) == controls::ExposureTimeModeManual, asked.manualTime);
		EXPECT_EQ(shot.get(controls::AnalogueGainMode) == controls::AnalogueGainModeManual, asked.manualGain);
		EXPECT_EQ(shot.get(controls::AeState) == controls::AeStateIdle, asked.manualTime && asked.manualGain);
		EXPECT_EQ(shot.get(controls::ExposureValue), asked.exposureValue);
		EXPECT_EQ(shot.get(controls::Brightness), asked.brightness);

		/* The coarsest codes are the VVL1070's shutter and the Agilent parts' gain. */
		const auto near = [](double reported, auto wanted, double share) {
			return std::abs(reported / wanted.value_or(reported) - 1.0) <= share + 1e-6;
		};
		EXPECT_PRED3(near, shot.get(controls::ExposureTime), std::optional<double>(asked.time), 0.05);
		EXPECT_PRED3(near, shot.get(controls::AnalogueGain), asked.gain, 0.08);
		EXPECT_PRED3(near, shot.get(controls::DigitalGain), asked.digitalGain, 0.0);

		if (const auto gains = shot.metadata.get(controls::ColourGains)) {
			EXPECT_EQ(shot.get(controls::AwbEnable), !asked.colourGains);
			EXPECT_TRUE(!asked.colourGains || std::ranges::equal(*gains, *asked.colourGains));
		}
	}

	/* The middle of what was asked for, in the stream's shape, to a Bayer cell of the coarsest mode. */
	static void checkCrop(const Rectangle &shown, const InForce &asked, const View &view)
	{
		const Rectangle wanted = asked.crop.value_or(view.all);
		const libcamera::Size size = wanted.size().boundedToAspectRatio(view.output);

		EXPECT_NEAR(shown.center().x, wanted.center().x, 6) << shown << " for " << wanted;
		EXPECT_NEAR(shown.center().y, wanted.center().y, 6) << shown << " for " << wanted;
		EXPECT_NEAR(shown.width, size.width, 9) << shown << " for " << wanted;
		EXPECT_NEAR(shown.height, size.height, 9) << shown << " for " << wanted;
	}

	/* The middle of every mode shows the same light. */
	void checkSensor(const Shot &shot)
	{
		const double level = rawAt(shot, 'G', 0.5, 0.5);
		if (!response_ && level > 0.15 && level < 0.9)
			response_ = level / shot.exposure();

		if (response_) {
			const double expected = std::min(*response_ * shot.exposure(), 1.0);
			EXPECT_NEAR(level, expected, 0.05 * expected + 1.5 * step(shot));
		}
	}

	void checkPicture(const Shot &shot, const View &view)
	{
		const Picture &picture = shot.pictures[1];
		const auto balance = shot.metadata.get(controls::ColourGains);
		const std::array<double, 3> gains{ balance ? (*balance)[0] : 1.0, 1.0, balance ? (*balance)[1] : 1.0 };

		for (unsigned int place = 0; place < 4 * 3; place++) {
			const unsigned int x = view.output.width * (place & 1 ? 7 : 1) / 8;
			const unsigned int y = view.output.height * (place & 2 ? 7 : 1) / 8;
			const unsigned int channel = place / 4;
			const auto raw = [&](char colour) {
				return rawAtOutput(shot, view, colour, (x + 0.5) / view.output.width,
						   (y + 0.5) / view.output.height);
			};

			const double gain = gains[channel] * shot.get(controls::DigitalGain);
			const double expected = raw("RGB"[channel]) * gain;
			const double coded = picture.bytes[y * picture.config.stride + x * 3 + channel] / 255.0 -
					     shot.get(controls::Brightness);
			if (raw('G') * shot.get(controls::DigitalGain) > 0.7 || expected > 0.7 || expected < 0.02)
				continue;

			EXPECT_NEAR(std::pow((coded + 0.055) / 1.055, 2.4), expected,
				    0.05 * expected + 1.5 * step(shot) * gain)
				<< "RGB"[channel] << " at " << x << ", " << y;
			placesCompared++;
		}
	}

	/* Once AE has converged, ExposureValue alone moves the level, and does so in its own frame. */
	void checkExposureValue(const Shot &shot, const InForce &asked, const View &view)
	{
		if (asked.manualTime || asked.manualGain || asked.digitalGain)
			return;

		const double level = rawAtOutput(shot, view, 'G', 0.5, 0.5) * shot.get(controls::DigitalGain) /
				     std::exp2(shot.get(controls::ExposureValue));

		if (converged_ && converged_->upsets == asked.upsets) {
			EXPECT_NEAR(std::log2(level / converged_->level), 0.0, 0.2);
			exposureValuesSeen += asked.exposureValue != converged_->exposureValue;
		} else if (shot.get(controls::AeState) == controls::AeStateConverged) {
			EXPECT_NEAR(level, 0.19, 0.08) << "the middle of what is shown is mid grey";
			converged_ = { asked.upsets, asked.exposureValue, level };
		}
	}

	struct Converged {
		unsigned int upsets;
		float exposureValue;
		double level;
	};

	std::optional<double> response_;
	std::optional<Converged> converged_;
};

/* PARCAM_SEQUENCE_SEED gives other sequences than the usual ones. */
class Sequence : public testing::TestWithParam<std::string>
{
protected:
	Sequence()
		: random_(seed() * sensors().size() + (std::ranges::find(sensors(), GetParam()) - sensors().begin())),
		  rig_(GetParam(), "ideal: true, scene: " + scratch_.write("slope.ppm", slopeScene()),
		       "tuning: " + scratch_.write("plain.yaml", "base: none\nsharpen: { enabled: false }\n"))
	{
	}

	static unsigned long seed()
	{
		const char *text = getenv("PARCAM_SEQUENCE_SEED");
		return text ? std::stoul(text) : 1;
	}

	unsigned int below(size_t limit) { return random_() % limit; }
	float between(float min, float max) { return std::uniform_real_distribution(min, max)(random_); }

	template<typename T>
	T oneOf(const std::vector<T> &values)
	{
		return values[below(values.size())];
	}

	void configure()
	{
		using enum libcamera::Orientation;

		const auto config = rig_->generate({ StreamRole::Raw, StreamRole::Viewfinder });
		libcamera::StreamConfiguration &raw = config->at(0);
		raw.pixelFormat = oneOf(raw.formats().pixelformats());
		raw.size = raw.size / (below(3) ? 2 : 1);
		config->at(1).pixelFormat = formats::BGR888;
		config->at(1).size = oneOf<libcamera::Size>({ { 64, 48 }, { 96, 96 }, { 48, 80 }, { 120, 60 } });
		raw.bufferCount = config->at(1).bufferCount = oneOf<unsigned int>({ 2, 4, 4, 8 });

		view_.flipX = below(2);
		view_.flipY = below(2);
		config->orientation = view_.flipY ? (view_.flipX ? Rotate180 : Rotate180Mirror)
						  : (view_.flipX ? Rotate0Mirror : Rotate0);
		rig_->configure(*config);

		const Rectangle all = rig_->camera().controls().at(&controls::ScalerCrop).max().get<Rectangle>();
		if (std::exchange(view_.all, all) != all)
			state_.crop.reset();
		view_.output = config->at(1).size;
		state_.upsets++;
	}

	void changeExposure(ControlList &list)
	{
		const libcamera::ControlInfo &gains = rig_->camera().controls().at(&controls::AnalogueGain);
		const float least = gains.min().get<float>();
		state_.upsets++;

		switch (below(8)) {
		case 0:
			state_.time = 3000 + below(5000);
			state_.gain = between(least, std::min(2 * least, gains.max().get<float>()));
			list = manual(*state_.time, *state_.gain);
			state_.manualTime = state_.manualGain = true;
			break;
		case 1:
			list.set(controls::AeEnable, false);
			state_.manualTime = state_.manualGain = true;
			break;
		case 2:
			state_.time = 3000 + below(5000);
			list.set(controls::ExposureTimeMode, controls::ExposureTimeModeManual);
			list.set(controls::ExposureTime, *state_.time);
			state_.manualTime = true;
			break;
		case 3:
			state_.digitalGain = between(1.0F, 3.0F);
			list.set(controls::DigitalGain, *state_.digitalGain);
			break;
		default:
			list.set(controls::AeEnable, true);
			state_.manualTime = state_.manualGain = false;
			state_.time.reset();
			state_.gain.reset();
			state_.digitalGain.reset();
		}
	}

	void changeCrop(ControlList &list)
	{
		const unsigned int width = view_.all.width / 3 + below(view_.all.width * 2 / 3);
		const unsigned int height = view_.all.height / 3 + below(view_.all.height * 2 / 3);
		const int x = view_.all.x + static_cast<int>(below(view_.all.width - width));
		const int y = view_.all.y + static_cast<int>(below(view_.all.height - height));

		state_.crop = { x, y, width, height };
		state_.upsets++;
		list.set(controls::ScalerCrop, *state_.crop);
	}

	void changeColour(ControlList &list)
	{
		if (!rig_->camera().controls().count(&controls::ColourGains))
			return;

		state_.colourGains.reset();
		if (below(3))
			state_.colourGains = { between(1.0F, 2.5F), between(1.0F, 2.5F) };
		list.set(controls::ColourGains, state_.colourGains.value_or(std::array{ 0.0F, 0.0F }));
	}

	ControlList someControls()
	{
		ControlList list(controls::controls);
		if (!below(10))
			changeExposure(list);
		if (!below(16))
			changeCrop(list);
		if (!below(10))
			changeColour(list);
		if (!below(4))
			list.set(controls::ExposureValue, state_.exposureValue = oneOf<float>({ -1.5, -0.5, 0, 1 }));
		if (!below(10))
			list.set(controls::Brightness, state_.brightness = oneOf<float>({ -0.1F, 0, 0.1F }));
		return list;
	}

	/* A frame rate may choose another mode. The last requests are left for stop() to cancel. */
	void stream()
	{
		ControlList initial = someControls();
		if (const auto frame = oneOf<int64_t>({ 0, 0, 16667, 33333, 40000, 66667 }))
			initial = withLimits(initial, frame, frame);
		state_.upsets++;
		ASSERT_EQ(rig_->start(initial), 0);

		std::vector<InForce> asked;
		const Script script = [&](unsigned int, ControlList &list) {
			list = someControls();
			asked.push_back(state_);
		};

		std::vector<Shot> shots = rig_->stream(1 + below(24), script);
		const size_t due = shots.size();
		for (unsigned int more = below(3); more; more--) {
			ControlList list;
			script(0, list);
			rig_->queue(list);
		}
		std::ranges::move(rig_->stop(), std::back_inserter(shots));

		for (size_t i = 0; i < shots.size() && !HasFailure(); i++) {
			ASSERT_TRUE(shots[i].good || i >= due);
			if (shots[i].good)
				judge_.judge(shots[i], asked[i], view_);
		}
	}

	Judge judge_;

private:
	std::mt19937 random_;
	Scratch scratch_;
	Rig rig_;
	View view_;
	InForce state_;
};

TEST_P(Sequence, EachFramesPixelsMatchItsMetadata)
{
	for (unsigned int round = 0; round < 16 && !HasFailure(); round++) {
		SCOPED_TRACE(fmt::format("seed {}, stream {}", seed(), round));
		if (!round || below(2))
			configure();
		stream();
	}

	EXPECT_GT(judge_.placesCompared, 300U);
	EXPECT_GT(judge_.exposureValuesSeen, 0U);
}

INSTANTIATE_TEST_SUITE_P(Sensors, Sequence, testing::ValuesIn(sensors()), sensorName);

} /* namespace */
} /* namespace parcam::test */
