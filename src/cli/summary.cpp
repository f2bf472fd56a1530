#include "cli/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "inference/statistics.hpp"
#include "noise2net/text/fields.hpp"
#include "study/pipeline/departures.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::cli {
namespace {

using text::counted;

/// Lists the parameters that were set and the departures that are in use, each after a comma.
std::string describe_departures(const study::Options& options) {
  const dynamics::Settings& settings = options.dynamics;
  std::string text;
  for (const auto& [name, value] : settings.overrides) {
    text += fmt::format(", set {}={}", name, value);
  }
  for (const auto& [name, value] : {std::pair{"noise-time", settings.noise_time},
                                    {"common-noise", settings.common_noise},
                                    {"delay", settings.delay},
                                    {"hidden", options.hidden}}) {
    if (value > 0) text += fmt::format(", {} {}", name, value);
  }
  return text;
}

std::string describe(const study::Experiment& experiment) {
  const dynamics::Settings& settings = experiment.options.dynamics;
  const dynamics::Schedule& schedule = experiment.schedule;
  const graph::Graph& graph = experiment.graph;
  const std::string noise = settings.noise_max
                                ? fmt::format("{} to {}", settings.noise, *settings.noise_max)
                                : fmt::format("{}", settings.noise);
  const int hidden = study::count_hidden(experiment.options, graph.nodes());
  return line("Network", "{}: {} nodes, {}{}{}", experiment.options.network, graph.nodes(),
              counted(std::ssize(graph.links), "link"), graph.directed ? ", directed" : "",
              experiment.options.recipe.weighted ? ", weighted" : "") +
         (hidden > 0
              ? line("Hidden", "{} of the nodes; the scores use the links among the other {}",
                     hidden, graph.nodes() - hidden)
              : "") +
         line("Dynamics", "{}, coupling {}, noise {}{}, seed {}", settings.model, settings.coupling,
              noise, describe_departures(experiment.options), settings.seed) +
         line("Samples", "{} from {}; interval {:.4g}, dt {:.4g}, burn-in {:.4g}",
              schedule.times * settings.replicas, counted(settings.replicas, "replica"),
              schedule.interval, schedule.dt, schedule.burn_in());
}

std::string describe_stop(const study::RunReport& report) {
  if (!report.target_reached) return "";
  const double target = report.experiment.options.stopping.target_errors;
  if (report.analysis.check.failed()) {
    return line("Stopped", "without confirming the target of {:g} wrong links, as the check failed",
                target);
  }
  return line("Stopped", "{}",
              *report.target_reached
                  ? fmt::format("as the rule auto expects fewer than {:g} wrong links", target)
                  : worded("at `max-samples`, short of the target of {:g} wrong links", target));
}

/// Draws columns of # on a logarithmic scale, over an axis that marks the threshold.
std::string draw(const inference::Histogram& histogram, double threshold) {
  constexpr int kColumns = 60;
  constexpr int kRows = 6;
  std::vector<double> heights(kColumns);
  for (std::size_t bin = 0; bin < histogram.counts.size(); ++bin) {
    heights[bin * kColumns / histogram.counts.size()] += static_cast<double>(histogram.counts[bin]);
  }
  const double tallest = std::max(std::ranges::max(heights), 2.0);
  std::string picture = "Pairs of nodes by their entry in the Laplacian (log scale)\n";
  for (int row = kRows - 1; row >= 0; --row) {
    const double least = std::pow(tallest, static_cast<double>(row) / kRows);
    std::string bars;
    for (const double height : heights) bars += height >= least ? '#' : ' ';
    bars.erase(bars.find_last_not_of(' ') + 1);
    picture += fmt::format("{:>8.0f} |{}\n", std::ceil(least), bars);
  }
  const double low = histogram.edges.front();
  const double high = histogram.edges.back();
  const double place = high > low ? (threshold - low) / (high - low) * kColumns : 0;
  std::string axis(kColumns, '-');
  axis[static_cast<std::size_t>(std::clamp(place, 0.0, kColumns - 1.0))] = '^';
  return picture + fmt::format("{:>10}{}\n{:10}{:<15.3g}{:^30}{:>15.3g}\n", '+', axis, "", low,
                               fmt::format("marked threshold {:.3g}", threshold), high);
}

std::string compare_rules(const study::Analysis& analysis) {
  const bool scored = !analysis.scores.empty();
  std::string table = fmt::format("{:<14}{:>10}{:>9}", "Rule", "threshold", "links");
  if (scored) table += fmt::format("{:>8}{:>8}{:>10}{:>10}", "false", "missed", "SREL", "SRNL");
  for (std::size_t i = 0; i < analysis.findings.cuts.size(); ++i) {
    const inference::LinkSelection& cut = analysis.findings.cuts[i];
    table += fmt::format("\n{:<14}{:>10.4g}{:>9}", cut.rule, cut.threshold, cut.links.size());
    if (!scored) continue;
    const inference::Score& score = analysis.scores[i];
    table += fmt::format("{:>8}{:>8}{:>10.6f}{:>10.6f}", score.false_links, score.missed_links,
                         never_rounded_up(score.srel(), 6), never_rounded_up(score.srnl(), 6));
  }
  return table + '\n';
}

std::string_view explain(inference::CommonMode mode) {
  using enum inference::CommonMode;
  if (mode == kHeld) return "the nodes relax by themselves, through a leak term";
  return mode == kFree ? "the nodes' mean is free to wander" : "the data has no common mean left";
}

std::string describe(const inference::EstimateInfo& workings) {
  const inference::Estimator& estimator = inference::estimator_called(workings.estimator);
  std::string text = line("Estimator", "{}: {}", estimator.name, estimator.summary(workings));
  if (workings.solver.empty()) return text;
  return text + line("Inverse", "{}: rank {}, residual {:.1e}", workings.solver, workings.rank,
                     workings.residual);
}

std::string describe_noise(std::vector<double> noise, bool relative) {
  std::erase(noise, 0);  // of channels that took no part
  if (noise.empty()) return "";
  return line("Noise", "from {:.3g} to {:.3g} at the nodes{}", std::ranges::min(noise),
              std::ranges::max(noise), relative ? ", relative to the mean" : "");
}

std::string_view explain_units(std::string_view units) {
  if (units == "relative") return "relative: the median link is 1";
  return units == "rates" ? "rates, per unit of time" : "in units of the coupling";
}

std::string describe(const inference::ModelCheck& check, bool has_samples) {
  using enum inference::ModelCheck::Verdict;
  std::string text =
      line("Check", "{}",
           check.verdict == kPassed
               ? "passed: the data agrees with diffusive coupling under white, independent noise"
           : check.failed()
               ? "failed: the data does not fit diffusive coupling under white, independent noise"
           : has_samples ? "unknown: there are no segments long enough to test the model on"
                         : "unknown: a covariance matrix alone cannot confirm the model");
  for (const std::string& cause : check.causes) text += line("Cause", "{}", cause);
  if (!check.untested.empty()) text += line("Untested", "{}", check.untested);
  if (!check.remedy.empty()) text += line("Remedy", "{}", check.remedy);
  if (!check.common_inputs.empty()) {
    text += line("Inputs", "{} found", counted(std::ssize(check.common_inputs), "common input"));
  }
  return text;
}

std::string describe(const inference::Findings& findings, const inference::ModelCheck& check) {
  const inference::LinkSelection& cut = findings.chosen();
  // The missed links are extrapolated from those that stand out.
  const std::string missed =
      std::ranges::count(findings.warnings.items(), NoteKind::kNoLinks, &Note::kind) > 0
          ? "an unknown number"
          : fmt::format("{:.2f}", cut.expected_missed_links);
  const auto repulsive =
      std::ranges::count_if(cut.links, [](auto link) { return link.weight < 0; });
  std::string text =
      line("Links", "{} found by {}{}; expected{}: {:.2f} false, {} missed", cut.links.size(),
           cut.rule, repulsive > 0 ? fmt::format(", {} of them repulsive", repulsive) : "",
           check.failed() ? " at least" : "", cut.expected_false_links, missed);
  if (!check.repeatability) return text;
  return text + line("Repeats",
                     "{:.0f}% of the links that one half of the record gives recur in the other",
                     100 * never_rounded_up(*check.repeatability, 2));
}

std::string describe(const inference::Ranking& ranking, std::string_view units) {
  std::vector<std::string> parts;
  const auto add_rate = [&](std::string_view name, std::optional<double> rate) {
    if (rate) parts.push_back(fmt::format("{} {:.6f}", name, never_rounded_up(*rate, 6)));
  };
  add_rate("AUROC", ranking.auroc);
  add_rate("average precision", ranking.average_precision);
  if (ranking.weight_error) {
    parts.push_back(fmt::format("weight error {:.3g}{}", *ranking.weight_error,
                                units == "absolute" ? "" : " at the best scale"));
  }
  if (parts.empty()) return "";
  return line("Scores", "{}", fmt::join(parts, ", ")) +
         (ranking.by_magnitude ? line("", "pairs are ranked by |weight|, as links may repel") : "");
}

std::string describe_errors(const study::Analysis& analysis) {
  std::string text;
  if (analysis.allowed || !analysis.known.empty()) {
    text = line("Prior", "{} allowed, {} known, {} contradicted",
                analysis.allowed ? counted(std::ssize(*analysis.allowed), "pair") : "all pairs",
                analysis.known.size(), analysis.findings.contradictions.size());
  }
  const std::vector<double>& errors = analysis.findings.chosen().standard_errors;
  if (errors.empty()) return text;
  return text + line("Errors", "the median standard error of a weight is {:.2g}, from {}",
                     inference::median_of(errors),
                     analysis.block_errors ? "blocks of the record" : "the model");
}

std::string describe(const study::Analysis& analysis) {
  const inference::LinkSelection& cut = analysis.findings.chosen();
  const std::string& units = analysis.workings.units;
  return describe(analysis.workings) + line("Weights", "{}", explain_units(units)) +
         describe_noise(analysis.node_noise, units == "relative") + '\n' +
         draw(analysis.findings.histogram, cut.threshold) + '\n' + compare_rules(analysis) + '\n' +
         describe(analysis.findings, analysis.check) + describe_errors(analysis) +
         describe(analysis.ranking, units);
}

std::string describe(std::span<const study::PhaseTime> times, int ranks, int teams) {
  std::vector<std::string> parts;
  for (const study::PhaseTime& time : times) {
    parts.push_back(fmt::format("{} {:.2f}", time.phase, time.seconds));
  }
  return line("Time", "{:.2f} s on {}{} ({})", study::total_seconds(times), counted(ranks, "rank"),
              teams > 1 ? fmt::format(" in {} teams", teams) : "", dynamics::simd_target()) +
         line("", "{}", fmt::join(parts, ", "));
}

}  // namespace

std::string describe_files(const study::Options& options) {
  std::vector<std::string> files{options.output, options.edges, options.table};
  std::erase(files, "");
  return line("Saved", "{}",
              files.empty() ? worded("nothing; add `output FILE.h5` to keep the result")
                            : fmt::format("{}", fmt::join(files, ", ")));
}

double never_rounded_up(double rate, int decimals) {
  return rate < 1 ? std::min(rate, 1 - std::pow(10, -decimals)) : rate;
}

std::string summarise(const study::RunReport& report, int ranks) {
  std::string text = describe(report.experiment) + describe_stop(report);
  if (study::departs_from_model(report.experiment.options)) {
    text += line("Model", "{}", explain(report.analysis.workings.common_mode));
  }
  text += study::is_checked(report.experiment.options)
              ? describe(report.analysis.check, /*has_samples=*/true)
              : line("Check", "unknown: with this estimator, the paper's model is not checked");
  return text + describe(report.analysis) + describe(report.times, ranks, report.teams) +
         describe_files(report.experiment.options);
}

std::string summarise(const study::InferReport& report, const study::Options& options, int ranks) {
  const study::InputReport& input = report.input;
  std::string text = line("Nodes", "{}: {}", input.names.size(), text::first_few(input.names));
  if (input.samples > 0) {
    text += line("Samples", "{} in {}", input.samples, counted(input.segments, "segment"));
  }
  for (const std::string& note : input.notes) text += line("Input", "{}", note);
  text += line("Model", "{}", explain(report.analysis.workings.common_mode));
  text += describe(report.analysis.check, input.samples > 0);
  return text + describe(report.analysis) + describe_parts(report, options) +
         describe(report.times, ranks, input.teams) + describe_files(options);
}

std::string summarise(const study::SimulationReport& report, int ranks) {
  return describe(report.experiment) + describe(report.times, ranks, report.teams) +
         describe_files(report.experiment.options);
}

std::string summarise(const study::Forecast& forecast, const study::Options& options) {
  const study::Job& job = forecast.job;
  const bool may_grow = job.simulates && options.stops_by_itself();
  std::string text =
      line("Dry run", "{} nodes and {}{:.0f} samples on {}", job.nodes, may_grow ? "perhaps " : "",
           job.samples, counted(forecast.ranks, "rank")) +
      line("Memory", "{} per rank at most", text::in_bytes(forecast.bytes_per_rank));
  const double least = study::least_bytes_per_rank(options, job, forecast.ranks);
  if (least < forecast.bytes_per_rank) {
    text += line("", "{} for the first estimate; remedies that do not fit are skipped",
                 text::in_bytes(least));
  }
  if (!options.teams) {
    text += line("", "{}", worded("for one team; `teams auto` takes more only if they fit"));
  }
  if (may_grow) {
    text += line("Samples", "{}",
                 worded("may grow up to `max-samples`, and the work for the correlation too"));
  }
  if (job.infers) {
    const study::Plan plan = study::plan_of(options);
    text += line(
        "Work", "{}",
        plan.costs().describe_work(plan, forecast.correlation_flops, forecast.estimator_flops));
  }
  text += line("File", "{}", text::in_bytes(forecast.file_bytes));
  if (!options.checkpoint.path.empty()) {
    text += line("Saves", "{} every {:g} s, or less often if a save is slow",
                 text::in_bytes(study::checkpoint_bytes(options, job.nodes + job.hidden_nodes)),
                 options.checkpoint.every);
  }
  const double bytes = study::bytes_per_rank(options, job, forecast.suggested_ranks);
  text += line(
      "Ranks", "{} suggested, with {} each{}", forecast.suggested_ranks, text::in_bytes(bytes),
      bytes > study::kUsualBytesPerRank ? "; more ranks would not bring that down to 2 GB" : "");
  return forecast.refusal ? text + line("Refused", "{}", *forecast.refusal) : text;
}

}  // namespace noise2net::cli
