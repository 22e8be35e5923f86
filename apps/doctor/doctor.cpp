/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam doctor: checks a camera from its device nodes to its pixels */

#include "doctor.h"

#include <algorithm>

#include "parcam/base/text.h"

#include "instruments.h"
#include "response.h"

namespace parcam::doctor {

namespace {

class CameraCheck
{
public:
	CameraCheck(board::Camera &camera, size_t modeIndex, const DoctorOptions &options, Evidence &evidence,
		    const Printer &print)
		: camera_(camera), capturer_(camera, modeIndex), options_(options), evidence_(evidence), print_(print)
	{
	}

	Result<Diagnosis> run();

private:
	Status examineOpenCamera();
	void tryCorrections();
	Status measure(const WiringReport &wiring, const LiveInstruments::Listener &listener);

	void printLine(std::string_view verdict, std::string_view subject, std::string_view text);
	void report(const board::Finding &finding);
	void report(const Conclusion &conclusion);

	board::Camera &camera_;
	live::RawCapturer capturer_;
	const DoctorOptions &options_;
	Evidence &evidence_;
	const Printer &print_;
	Diagnosis diagnosis_;
};

void CameraCheck::printLine(std::string_view verdict, std::string_view subject, std::string_view text)
{
	diagnosis_.failures += verdict == "FAIL";
	diagnosis_.untold += verdict == "?";
	print_(fmt::format("  {:<4}  {:<13} {}", verdict, subject, text));
}

void CameraCheck::report(const board::Finding &finding)
{
	const auto &[subject, outcome] = finding;
	printLine(outcome ? "ok" : "FAIL", subject, outcome ? *outcome : outcome.error().message);
}

void CameraCheck::report(const Conclusion &conclusion)
{
	const bool wrong = conclusion.corrects() && !options_.mends;

	std::string text;
	const auto add = [&](std::string_view part, std::string_view separator) {
		text += fmt::format("{}{}", text.empty() || part.empty() ? "" : separator, part);
	};

	for (const auto &[key, assumed, value, agrees] : conclusion.options) {
		if (wrong && !agrees)
			add(fmt::format("set options.{} to {}, not {}", key, value, assumed), "; ");
		else if (!wrong)
			add(fmt::format("{}: {}{}", key, value, agrees ? "" : " (was " + assumed + ")"), ", ");
	}
	for (const std::string &remark : { conclusion.refutation, conclusion.doubt, conclusion.remark })
		add(remark, "; ");

	std::string_view verdict = conclusion.corrects() ? "set" : "ok";
	if (wrong || !conclusion.refutation.empty())
		verdict = "FAIL";
	else if (!conclusion.doubt.empty())
		verdict = "?";

	printLine(verdict, conclusion.subject, text);
	std::ranges::copy(conclusion.options, std::back_inserter(diagnosis_.options));
}

Status CameraCheck::measure(const WiringReport &wiring, const LiveInstruments::Listener &listener)
{
	/* The camera's own description is replaced with each value that is found. */
	const Result<std::unique_ptr<sensor::Description>> assumed = live::describeEntry(camera_.sensorEntry);
	PARCAM_TRY(assumed);

	LiveInstruments instruments(capturer_, options_, wiring.goodLight, evidence_, listener);
	PARCAM_TRY((*assumed)->checkAssumptions(instruments));
	checkResponse(instruments, capturer_);
	return {};
}

/* What is to be saved must have been seen to work. */
void CameraCheck::tryCorrections()
{
	if (std::ranges::all_of(diagnosis_.options, &sensor::Measured::agrees))
		return;

	const WiringReport again = checkWiring(camera_, capturer_.mode(), evidence_, [](const board::Finding &) {});
	for (const auto &[subject, outcome] : again.findings) {
		if (!outcome)
			printLine("FAIL", subject, "with the measured options, " + outcome.error().message);
	}
}

Status CameraCheck::examineOpenCamera()
{
	size_t reported = 0;
	WiringReport wiring = checkWiring(camera_, capturer_.mode(), evidence_, [&](const board::Finding &finding) {
		report(finding);
		reported++;
	});
	const auto reportTheRest = [&] {
		while (reported < wiring.findings.size())
			report(wiring.findings[reported++]);
	};

	if (wiring.sound()) {
		reportTheRest();
		PARCAM_TRY(measure(wiring, [this](const Conclusion &conclusion) { report(conclusion); }));
		if (options_.mends && !diagnosis_.failures)
			tryCorrections();
		return {};
	}

	/*
	 * A wrong origin, row time or header order looks like bad wiring. But bad
	 * wiring gives wrong measurements too, so they count only if they cure it.
	 */
	std::vector<Conclusion> conclusions;
	if (wiring.framesCame)
		PARCAM_TRY(measure(wiring, [&](const Conclusion &conclusion) { conclusions.push_back(conclusion); }));
	if (std::ranges::any_of(conclusions, &Conclusion::corrects)) {
		WiringReport again = checkWiring(camera_, capturer_.mode(), evidence_, [](const board::Finding &) {});
		if (again.sound())
			wiring = std::move(again);
	}

	reportTheRest();
	for (size_t i = 0; wiring.sound() && i < conclusions.size(); i++)
		report(conclusions[i]);
	return {};
}

Result<Diagnosis> CameraCheck::run()
{
	print_(fmt::format("{}: {}, mode {}", camera_.id, camera_.sensor->properties().title, capturer_.mode().name));
	for (const board::Finding &finding : camera_.hardware->survey())
		report(finding);

	const Status status = diagnosis_.failures ? Status() : examineOpenCamera();
	camera_.hardware->close();

	PARCAM_TRY(status);
	return diagnosis_;
}

} /* namespace */

Result<Diagnosis> examine(board::Camera &camera, const DoctorOptions &options, const Printer &print)
{
	std::vector<std::string_view> names;
	for (const sensor::Mode &mode : camera.sensor->modes())
		names.push_back(mode.name);

	const auto name = options.mode.empty() ? names.begin() : std::ranges::find(names, lowercase(options.mode));
	if (name == names.end())
		return error(EINVAL, "{} has no mode '{}'; expected {}", camera.id, options.mode, alternatives(names));

	Evidence evidence;
	if (!options.evidenceFolder.empty())
		PARCAM_TRY(evidence.begin(options.evidenceFolder, camera));

	const Printer printAndKeep = [&](const std::string &line) {
		print(line);
		evidence.report(line);
	};
	Result<Diagnosis> diagnosis = CameraCheck(camera, name - names.begin(), options, evidence, printAndKeep).run();

	PARCAM_TRY(evidence.finish());
	return diagnosis;
}

} /* namespace parcam::doctor */
