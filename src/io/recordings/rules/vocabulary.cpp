#include "io/recordings/rules/vocabulary.hpp"

#include <algorithm>
#include <cmath>

#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

using Words = std::initializer_list<std::string_view>;

bool is_one_of(std::string_view word, Words words) {
  return std::ranges::count(words, word) > 0;
}

/// Returns `name` in lower case, without blanks, punctuation and the first matching ending.
std::string stem_of(std::string_view name, Words endings) {
  std::string stem = text::lower_case(name);
  std::erase_if(stem, [](char letter) {
    return std::string_view(" \t_-.:/()[]#%\"").find(letter) != std::string_view::npos;
  });
  for (const std::string_view ending : endings) {
    if (stem.size() > ending.size() && stem.ends_with(ending)) {
      return stem.substr(0, stem.size() - ending.size());
    }
  }
  return stem;
}

}  // namespace

std::string first_word(std::string_view name) {
  return text::lower_case(name.substr(0, name.find_first_of(" _-.:/([")));
}

Meaning meaning_of(std::string_view name) {
  const std::string first = first_word(name);
  const std::string stem = stem_of(
      name, {"id", "name", "label", "code", "number", "num", "nr", "no", "index", "idx", "s"});
  const auto is_trial = [](std::string_view word) {
    return is_one_of(word, {"trial", "run", "subject", "subj", "session", "segment", "replica",
                            "replicate", "rep", "epoch", "participant", "patient", "person",
                            "sweep", "block", "realization", "realisation"});
  };
  if (is_one_of(first,
                {"t", "time", "times", "timestamp", "timestamps", "date", "datetime", "seconds",
                 "second", "sec", "ms", "elapsed", "zeit", "datum", "temps", "tiempo", "fecha"}) ||
      stem == "xvalue" || stem.ends_with("timestamp")) {
    return Meaning::kTime;
  }
  if (is_one_of(first,
                {"", "index", "idx", "unnamed", "sample", "samples", "frame", "step", "row"})) {
    return Meaning::kIndex;
  }
  if (is_one_of(first, {"year", "month", "day", "hour", "minute"})) return Meaning::kCalendar;
  if (is_trial(first) || is_trial(stem)) return Meaning::kTrial;
  // The whole name must match, since "channel 3" is a channel and not a column of channel names.
  if (is_one_of(stem, {"node", "channel", "chan", "sensor", "electrode", "variable", "signal",
                       "roi", "station", "neuron", "gene", "ticker", "symbol", "name", "tag"})) {
    return Meaning::kNode;
  }
  if (first == "id" || text::lower_case(name).ends_with("_id") || name.ends_with("ID")) {
    return Meaning::kId;
  }
  return is_one_of(stem, {"comment", "note", "remark", "annotation"}) ? Meaning::kRemark
                                                                      : Meaning::kNone;
}

bool lists_names(std::string_view name) {
  const std::string lower = text::lower_case(name);
  return std::ranges::any_of(
             Words{"name", "label", "column"},
             [&](std::string_view word) { return lower.find(word) != std::string::npos; }) ||
         meaning_of(name) == Meaning::kNode;
}

std::optional<double> interval_from(std::string_view name, double value) {
  if (!(value > 0) || !std::isnormal(value) || !std::isnormal(1 / value)) return std::nullopt;
  if (is_one_of(stem_of(name, {"hz"}),
                {"fs", "srate", "sfreq", "fsample", "rate", "samplerate", "samplingrate",
                 "samplefrequency", "samplingfrequency", "samplingfreq"})) {
    return 1 / value;
  }
  if (is_one_of(stem_of(name, {"s"}),
                {"interval", "dt", "tr", "deltat", "deltax", "increment", "xincrement",
                 "sampleinterval", "samplinginterval", "samplingperiod"})) {
    return value;
  }
  return std::nullopt;
}

}  // namespace noise2net::io::recordings
